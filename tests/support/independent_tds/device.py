"""The whole device behind the bench protocol."""

from support.independent_tds.blind_faults import BLIND_FAULTS
from support.independent_tds.board import Board
from support.independent_tds.faults import FAULTS
from support.independent_tds.pdi import ACTIVE, STRANGER
from support.independent_tds.permitted_variants import PERMITTED_VARIANTS
from support.independent_tds.slips import FallibleCircuit, FallibleCounter, FalliblePdi, FallibleTdp

OPERATIONS = (
    *("hello", "advance", "sci_open", "sci_close", "sci_send", "reset", "power", "fallback", "state"),
    *("wheel", "track_circuit", "failure", "sweep_successful", "maintainer", "internal"),
)


class Refusal(Exception):
    """Its text is the `error` of the reply."""


def require(condition, error="invalid"):
    if not condition:
        raise Refusal(error)


class IndependentTds:
    def __init__(self, profile, fault=None, variants=()):
        """`fault` is a name, or a tuple of several."""
        faults = {fault} - {None} if not isinstance(fault, tuple) else set(fault)
        unknown = set(variants) - set(PERMITTED_VARIANTS) | faults - {*FAULTS, *BLIND_FAULTS}
        if unknown:
            raise ValueError(f"no such variant or fault: {sorted(unknown)}")
        self.board = board = Board(faults, variants)
        self.bug, self.varies = board.bug, board.varies
        self.pdi = pdi = FalliblePdi(
            board, profile.sci, lambda target, name: target.command("interlocking", name)
        )
        self.counters = {each.id: FallibleCounter(board, pdi, each) for each in profile.axle_counter}
        self.circuits = {each.id: FallibleCircuit(board, pdi, each) for each in profile.track_circuit}
        tdps = {each.id: FallibleTdp(board, pdi, each) for each in profile.tdp}
        self.elements = {**self.counters, **self.circuits, **tdps}
        pdi.elements = list(self.elements.values())
        for counter in self.counters.values():
            counter.neighbours = [other for other in self.counters.values() if other is not counter]
        for group in (self.circuits, tdps):
            for element in group.values():
                element.neighbours = [other for other in group.values() if other is not element]
        self.heads = {}
        for element in pdi.elements:
            for point in element.settings.point_ids:
                self.heads.setdefault(point, []).append(element)
        self.injected = set()
        self.failure_changes = {}
        self.injected_in_boot = set()
        self.injected_in_fallback = set()
        self.injected_while_off = set()
        self.kept_commands = []
        self.boot_ends = 0
        self.boot_attempts = 0
        self.has_fallen_back = False  # since the supply came on
        self.repaired_while_off = set()
        self.connection = 0
        self.last_input_due = 0
        self.drop_unnoticed = False
        self.power_lost_at = 0
        self.mode_at_power_loss = None
        self.keeps_sections = False
        self.mode = "BOOTING"
        self._finish_boot(cold=True)
        pdi.ready = True
        self._live_a_little()

    def _live_a_little(self):
        """Whatever the last user left behind."""
        if self.varies("found_mid_sweep"):
            self.board.now += 2**41 + 17
            for counter in self.counters.values():
                counter.command("interlocking", "FC-P-A")
                counter.command("interlocking", "FC-P")
                counter.wheel(counter.settings.points[0].id, counter.settings.points[0].inward)
            self.pdi.open()
            self.pdi.state, self.pdi.reported = "established", set(self.elements)
        if self.varies("found_failed"):
            for circuit in self.circuits.values():
                circuit.rails.update(occupied=True, power_ok=not circuit.settings.pom)
            self.injected = set(self.elements)
            self._finish_boot(cold=True)
            self.pdi.ready = True
        if self.varies("found_off"):
            self._go_down("NO_OPERATING_VOLTAGE")
        if self.varies("found_in_fallback"):
            self._go_down("FALLBACK_MODE")
        if self.varies("found_booting"):
            self._restart(cold=True)
        self.board.run_due()
        self.board.events.clear()

    def next_deadline(self):
        return self.board.event_queue[0][0] if self.board.event_queue else None

    def handle(self, request):
        reply = {"id": request.get("id"), "ok": True}
        try:
            op = request.get("op")
            require(op in self._offered() and not self.varies(f"{op}_unsupported"), "unsupported")
            reply.update(getattr(self, f"_op_{op}")(request) or {})
        except Refusal as refusal:
            reply.update(ok=False, error=str(refusal))
        self.board.run_due()
        events, self.board.events = self.board.events, []
        if self.varies("unknown_keys_and_events"):
            reply["temperature"] = 41.5
            events = [{**event, "channel": 2} for event in events]
            if request.get("op") == "wheel":
                events.append({"event": "led", "colour": "amber"})
        return [*events, {**reply, "now_ms": self.board.now}]

    def _offered(self):
        return [op for op in OPERATIONS if not self.varies(f"no_{op}")]

    def _op_hello(self, request):
        require(request.get("protocol") == 1)
        events = ["sci", "sci_closed"] + ([] if self.varies("no_maintainer_events") else ["maintainer"])
        return {"protocol": 1, "clock": "virtual", "ops": self._offered(), "events": events}

    def _op_advance(self, request):
        ms = request.get("ms")
        require(type(ms) is int and ms >= 0)
        board, end = self.board, self.board.now + ms
        while not board.events and board.event_queue and board.event_queue[0][0] <= end:
            board.now = board.event_queue[0][0]
            board.run_due()
        if not board.events:
            board.now = end

    @property
    def running(self):
        return self.mode == "RUNNING"

    def _op_state(self, request):
        if not self.running:
            return {"state": self.mode}
        established = self.pdi.state == "established"
        if self.bug("operational_without_pdi"):
            established = self.pdi.connected
        if self.bug("operational_after_version_check") and self.pdi.state == "version agreed":
            established = True
        return {"state": "OPERATIONAL" if established else "INITIALISING"}

    def _go_down(self, mode, announce=False, drop=True):
        self.board.halt()
        pdi = self.pdi
        if announce and pdi.state in ACTIVE:
            pdi.say(0x2A)
            self.board.events += self.board.queues["sci"]
        else:
            drop = True
        was_connected = pdi.connected or self.drop_unnoticed
        pdi.close()
        self.board.halt()
        pdi.ready, pdi.state, pdi.was_available = False, "idle", False
        self.mode = mode
        if not drop:
            pdi.connected, pdi.state = True, "suspended"
        elif was_connected:
            self.drop_unnoticed = True
            self.board.after(400 if self.varies("drop_noticed_late") else 0, self._notice_drop)

    def _notice_drop(self):
        if self.drop_unnoticed:
            self.drop_unnoticed = False
            self.board.events.append({"event": "sci_closed"})

    def _restart(self, cold):
        self._go_down("BOOTING", announce=self.varies("announces_reset"))
        self.injected_in_boot = set()
        self.boot_attempts += 1
        if self.bug("circuit_sampled_before_boot"):
            for circuit in self.circuits.values():
                circuit.sample = dict(circuit.rails)
        ms = 90_000 if self.varies("slow_boot") else 0 if self.varies("instant_boot") else 3000
        if self.varies("boot_time_varies"):
            ms = self.board.dice.choice([1, 700, 12_345, 61_000, 119_000])
        if self.varies("short_boot"):
            ms = 300
        if self.varies("cold_boot_slower"):
            ms = 100_000 if cold else 1200
        if self.varies("boot_near_the_limit"):
            ms = 119_900
        self.boot_ends = self.board.now + ms
        self.board.after(ms, lambda: self._finish_boot(cold))

    def _finish_boot(self, cold):
        attempts, self.boot_attempts = self.boot_attempts, 0
        if attempts >= 3 and self.bug("interrupted_boots_fall_back"):
            self.mode = "FALLBACK_MODE"
            return
        self.mode = "RUNNING"
        kept = {each: (each.track, each.count) for each in self.counters.values() if self.keeps_sections}
        for element in self.elements.values():
            forgotten = not cold and self.bug("reset_forgets_failure")
            if element.name in self.injected_in_boot and self.bug("failure_during_boot_missed"):
                forgotten = True
            if element.name in self.injected_in_fallback and self.bug("failure_in_fallback_missed"):
                forgotten = not cold
            if element.name in self.injected_while_off and self.bug("failure_while_off_missed"):
                forgotten = True
            latched = element.name in self.repaired_while_off
            element.boot((self._is_failed(element.name) and not forgotten) or latched, cold)
            element.last_refusal = None
        for counter, (track, count) in kept.items():
            counter.track, counter.count, counter.level = track, count, count
            counter.shown = counter.status()
        self.keeps_sections = False
        self.repaired_while_off.clear()
        self.injected_in_fallback.clear()
        self.injected_while_off.clear()
        while self.kept_commands:
            self.kept_commands.pop(0)()
        self.pdi.boot(cold)
        if self.varies("connects_before_ready"):
            self.pdi.maintenance.start(8000)
        else:
            self.pdi.ready = True

    def _op_reset(self, request):
        swept = any(each.sweep.phase for each in self.counters.values())
        if self.running and swept and self.bug("reset_ignored_in_sweep"):
            return
        if self.running and self.pdi.state != "established" and self.bug("reset_ignored_without_pdi"):
            return
        if self.mode == "FALLBACK_MODE" and self.bug("reset_ignored_in_fallback"):
            return
        if self.mode == "BOOTING" and self.varies("reset_ignored_while_booting"):
            return
        if self.mode == "FALLBACK_MODE" and self.bug("fallback_keeps_sections"):
            self.keeps_sections = True
        if self.mode != "NO_OPERATING_VOLTAGE" or self.bug("reset_boots_without_supply"):
            self._restart(cold=False)

    def _op_power(self, request):
        require(isinstance(request.get("on"), bool))
        if not request["on"]:
            self._lose_power()
        elif self.mode == "NO_OPERATING_VOLTAGE":
            self._regain_power()

    def _lose_power(self):
        if self.mode == "BOOTING" and self.bug("power_loss_in_boot_missed"):
            return
        if self.running and self.pdi.maintenance_ms and self.bug("power_loss_missed_while_suspended"):
            return
        self.has_fallen_back = False
        if self.mode != "NO_OPERATING_VOLTAGE":
            self.power_lost_at, self.mode_at_power_loss = self.board.now, self.mode
        self._go_down("NO_OPERATING_VOLTAGE", announce=self.varies("announces_power_off"))

    def _regain_power(self):
        brief = self.mode_at_power_loss == "RUNNING" and self.board.now - self.power_lost_at < 1000
        self.keeps_sections = brief and self.bug("brief_power_cut_keeps_sections")
        if self.mode_at_power_loss == "BOOTING" and self.bug("interrupted_boot_keeps_sections"):
            self.keeps_sections = True
        if self.mode_at_power_loss == "FALLBACK_MODE" and self.bug("fallback_outlasts_power_cut"):
            self.mode = "FALLBACK_MODE"
        else:
            self._restart(cold=True)

    def _op_fallback(self, request):
        if self.mode == "NO_OPERATING_VOLTAGE":
            return
        if self.running and self.pdi.state != "established" and self.bug("fallback_ignored_without_pdi"):
            return
        if self.mode == "BOOTING" and self.bug("fallback_ignored_in_boot"):
            return
        if self.has_fallen_back and self.bug("second_fallback_ignored"):
            return
        self.has_fallen_back = True
        if self.bug("fallback_is_silent"):
            self.pdi.close()
        in_maintenance = self.running and self.pdi.maintenance_ms
        announce = not self.varies("fallback_only_drops")
        self._go_down("FALLBACK_MODE", announce, drop=not self.varies("fallback_only_announces"))
        if self.bug("fallback_ends_by_itself"):
            self.board.after(1000, lambda: self._restart(cold=False))
        if in_maintenance and self.bug("maintenance_timer_ends_fallback"):
            self.board.after(self.pdi.maintenance.due - self.board.now, lambda: self._finish_boot(cold=False))

    @property
    def _serves_in_fallback(self):
        return self.mode == "FALLBACK_MODE" and self.bug("fallback_serves_new_connection")

    def _op_sci_open(self, request):
        require(self.running or self._serves_in_fallback, "unavailable")
        self.pdi.ready |= self._serves_in_fallback
        self.connection += 1
        self.drop_unnoticed = False
        self.pdi.open()

    def _op_sci_close(self, request):
        self.connection += 1
        self.drop_unnoticed = False
        self.pdi.close()

    def _op_sci_send(self, request):
        try:
            data = bytes.fromhex(request["hex"])
        except (KeyError, TypeError, ValueError):
            raise Refusal("invalid") from None
        connection = self.connection

        def arrive():
            if self.pdi.connected and connection == self.connection:
                if self.bug("passing_failure_missed_without_pdi"):
                    self._poll_failures()
                self.pdi.receive(data)

        if self._serves_in_fallback:
            arrive()
        elif self.pdi.connected:
            self._take_command(arrive)

    def _take(self, delay, action):
        board = self.board
        if self.varies("slow_input"):
            delay += 450
        if self.varies("input_at_the_limit"):
            delay += 500
        if self.varies("scan_cycle"):
            delay += 200 - (board.now + delay) % 200
        if self.varies("jitter") and not delay:
            delay = max(board.dice.randrange(251), self.last_input_due - board.now)
            self.last_input_due = board.now + delay
        if self.running:
            board.after(delay, action)

    def _keeps(self, fault):
        """Whether a stimulus of this instant takes effect when the boot ends."""
        nearly_up = self.varies("takes_stimuli_at_end_of_boot") and self.boot_ends - self.board.now <= 500
        return self.mode == "BOOTING" and (nearly_up or self.bug(fault))

    def _take_command(self, action):
        self._take(450 if self.varies("slow_commands") else 0, action)

    def _op_wheel(self, request):
        point, direction = request.get("point"), request.get("direction")
        require(point in self.heads and direction in ("reference", "against", "none", "undefined"))
        require(direction != "undefined" or not self.varies("undefined_pattern_unsupported"), "unsupported")
        delay = 450 if self.varies("slow_wheels") else 0
        if self.varies("polled_wheels"):
            delay = 250 - self.board.now % 250
        if self.varies("polled_point_by_point"):
            delay = 250 - (self.board.now + 83 * list(self.heads).index(point)) % 250
        reached = self.heads[point]
        if direction == "undefined" and self.bug("shared_pattern_reaches_one_section"):
            reached = reached[:1]
        if direction == "against" and self.bug("shared_wheel_reaches_one_section"):
            reached = reached[-1:]
        if self.bug("failed_section_mutes_shared_point") and any(each.failed for each in reached):
            reached = []
        if self.bug("sweep_hides_shared_point"):
            swept = [each for each in reached if each.name in self.counters and each.sweep.phase]
            reached = swept or reached
        if self.varies("additional_information_from_tds") and self.pdi.state == "established":
            self.pdi.say(0x12, [0x20, 0x01, 0x20, 0x09])
        for element in reached:
            if self._keeps("wheel_during_boot_kept"):
                self.kept_commands.append(lambda element=element: element.wheel(point, direction))
            self._take(delay, lambda element=element: element.wheel(point, direction))

    def _op_track_circuit(self, request):
        circuit = self.circuits.get(request.get("section"))
        changes = {key: request[key] for key in ("occupied", "power_ok") if key in request}
        require(circuit and changes and all(isinstance(value, bool) for value in changes.values()))
        circuit.rails.update(changes)
        rails = dict(circuit.rails)
        if self.varies("circuit_debounced") and changes == {"occupied": False}:
            self._take(690, lambda: circuit.sense(**circuit.rails))
        else:
            self._take(450 if self.varies("slow_wheels") else 0, lambda: circuit.sense(**rails))

    def _card(self, name):
        """The elements that fail together with this one."""
        if not self.varies("failures_come_in_pairs"):
            return [name]
        names = list(self.elements)
        first = names.index(name) // 2 * 2
        return names[first : first + 2]

    def _is_failed(self, name):
        return bool(self.injected.intersection(self._card(name)))

    def _poll_failures(self):
        for name, element in self.elements.items():
            if element.failed != self._is_failed(name):
                element.set_failed(not element.failed)

    def _op_failure(self, request):
        name, present = request.get("element"), request.get("present")
        require(name in self.elements and isinstance(present, bool))
        if self.mode == "BOOTING" and name not in self.injected:
            self.injected_in_boot.add(name)
        if self.mode == "FALLBACK_MODE" and name not in self.injected:
            self.injected_in_fallback.add(name)
        if self.mode == "NO_OPERATING_VOLTAGE" and name not in self.injected:
            self.injected_while_off.add(name)
        repaired_in_boot = self.mode == "BOOTING" and name in self.injected and not present
        if repaired_in_boot and self.bug("repair_during_boot_missed"):
            self.repaired_while_off.add(name)
        repaired_while_off = self.mode == "NO_OPERATING_VOLTAGE" and name in self.injected and not present
        if repaired_while_off and self.bug("repair_while_off_missed"):
            self.repaired_while_off.add(name)
        failed_before = self._is_failed(name)
        (self.injected.add if present else self.injected.discard)(name)
        failed, card = self._is_failed(name), self._card(name)

        def notice():
            self.board.has_limit = False
            if self.pdi.state != "established" and self.bug("passing_failure_missed_without_pdi"):
                return
            counter = self.counters.get(name)
            if failed and counter and counter.inhibition.running and self.bug("failure_waits_for_inhibition"):
                self.board.after(counter.inhibition.due - self.board.now, pass_self_test)
                return
            for element in map(self.elements.get, card):
                if element.failed != failed:
                    element.set_failed(failed)
            if not failed and name in self.counters and self.bug("repair_repairs_neighbours"):
                for other in self.counters[name].neighbours:
                    if other.failed:
                        other.set_failed(False)

        def pass_self_test():
            if self.failure_changes[card[0]] == changes:
                notice()

        changes = self.failure_changes.get(card[0], 0) + (failed != failed_before)
        self.failure_changes[card[0]] = changes
        if not failed and self.varies("repair_needs_self_test"):
            self._take(1900, pass_self_test)
        else:
            self._take(1400 if self.varies("failure_noticed_late") else 0, notice)
        if self.varies("affected_strangers"):
            return {"affected": [*card, STRANGER]}
        return {"affected": [other for other in card if other != name]} if len(card) > 1 else None

    def _op_sweep_successful(self, request):
        counter = self.counters.get(request.get("section"))
        require(counter and counter.settings.sweep_success == "bench")

        def trigger():
            self.board.has_limit = False
            counter.sweep.trigger_success()
            if self.bug("success_reaches_every_sweep"):
                for other in counter.neighbours:
                    other.sweep.trigger_success()

        self._take_command(trigger)

    def _local_command(self, source, request, known):
        section = {**self.counters, **self.circuits}.get(request.get("section"))
        command = request.get("command")
        require(section and command in known)
        if self._keeps("command_during_boot_kept") or (
            self.mode == "NO_OPERATING_VOLTAGE" and self.bug("command_while_off_kept")
        ):
            self.kept_commands.append(lambda: section.command(source, command))
        if self.varies("local_commands_polled"):
            self._take(400 - self.board.now % 400, lambda: section.command(source, command))
        else:
            self._take_command(lambda: section.command(source, command))

    def _op_maintainer(self, request):
        self._local_command("maintainer", request, ("FC-U", "FC-C", "DRFC", "visual-sweep"))

    def _op_internal(self, request):
        self._local_command("internal", request, ("FC-U",))
