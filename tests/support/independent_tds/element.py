"""What sections and train detection points have in common."""

NOT_APPLICABLE = 0xFF


class Element:
    def __init__(self, board, pdi, settings):
        self.board = board
        self.bug, self.varies = board.bug, board.varies
        self.pdi = pdi
        self.settings = settings
        self.name = settings.id
        self.failed = False
        self.shown = None
        self.last_refusal = None

    def connection_lost(self):
        """Only a faulty element cares."""

    def command(self, source, command):
        self.refuse_unconfigured(source)

    def refuse_unconfigured(self, source):
        if self.varies("rejects_unconfigured"):
            self.reject(source, technical=False)
        elif self.varies("rejects_unconfigured_as_technical"):
            self.reject(source, technical=True)
        elif self.varies("rejects_unconfigured_by_state"):
            self.reject(source, technical=self.failed)

    def reject(self, source, technical):
        if source == "interlocking":
            with self.board.dawdling(490 if self.varies("slow_rejections") else 0):
                self.pdi.publish(0x06, self.name, [2 if technical else 1])
        elif source == "maintainer":
            if not self.pdi.listens_to(self.name) and self.bug("maintainer_rejection_needs_pdi"):
                return
            if self.last_refusal == technical and self.bug("repeated_maintainer_rejection_lost"):
                return
            self.last_refusal = technical
            self.board.to_maintainer(
                self.name, "rejected", reason="technical" if technical else "operational"
            )

    def copy_to_maintainer(self, message, **fields):
        self.last_refusal = None
        linked = self.pdi.connected and self.varies("copies_with_safe_connection")
        if self.pdi.listens_to(self.name) or self.varies("copies_without_pdi") or linked:
            self.board.to_maintainer(self.name, message, **fields)
