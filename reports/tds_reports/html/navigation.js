// The address names the view and its filters, so that Back works and any view can be cited by a link.
const overview = document.getElementById("overview");
const detail = document.getElementById("detail");
const reportTitle = document.title;
const place = { view: "", keys: [], query: new URLSearchParams() };
const leftAt = new Map(); // by address: where the reader was when following a link from it
let address = location.hash;

function readAddress() {
  const [path, ...rest] = location.hash.slice(1).split("?");
  let parts = [""];
  try {
    parts = path.split("/").map(decodeURIComponent);
  } catch {
    // An address that cannot be decoded leads to the overview.
  }
  Object.assign(place, { view: parts[0], keys: parts.slice(1), query: new URLSearchParams(rest.join("?")) });
  address = location.hash;
}

function rewriteAddress() {
  const path = [place.view || "cases", ...place.keys].map(encodeURIComponent).join("/");
  history.replaceState(null, "", `#${path}${place.query.size ? `?${place.query}` : ""}`);
  address = location.hash;
}

function headingOf(target) {
  const heading = target?.matches("section, main") ? target.querySelector("h1, h2") : target;
  if (heading) heading.tabIndex = -1;
  return heading;
}

function show() {
  readAddress();
  // A case id that is typed into the address has plain slashes.
  const content = Object.hasOwn(DETAIL_VIEWS, place.view) && DETAIL_VIEWS[place.view](place.keys.join("/"));
  detail.replaceChildren(element("div", {}, content));
  detail.hidden = !content;
  overview.hidden = Boolean(content);
  if (!content) fillFilters();
  const target = content ? detail : document.getElementById(place.view);
  const heading = headingOf(target);
  const name = content ? detail.querySelector(".kicker") : place.view !== "verdict" && heading;
  document.title = name ? `${name.textContent} \u2013 ${reportTitle}` : reportTitle;
  const earlier = leftAt.get(address);
  const links = [...(content ? detail : overview).querySelectorAll("a")];
  const followed = earlier && links.filter((link) => link.hash === earlier.hash)[earlier.number];
  (followed || heading || (earlier && headingOf(overview)))?.focus({ preventScroll: true });
  if (target && !content && !earlier) target.scrollIntoView();
  else scrollTo(0, earlier?.scrolled ?? 0);
}

// Back returns to where a link was followed; a link always starts at its target.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link) return;
  const alike = [...(link.closest("main")?.querySelectorAll("a") ?? [])].filter((each) => each.hash === link.hash);
  leftAt.set(address, { scrolled: scrollY, hash: link.hash, number: alike.indexOf(link) });
  leftAt.delete(link.hash);
  if (link.hash === address) show();
});

// The record does not know where its folder is now, but a page that is opened as a file does.
if (location.protocol === "file:") {
  for (const command of document.querySelectorAll("#go-on code")) {
    const folder = decodeURIComponent(new URL(".", location.href).pathname).replace(/^\/(?=\w:)|\/$/g, "");
    const quoted = /^[\w/.:-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
    command.textContent = command.textContent.replace(/ DIR$/, () => ` ${quoted}`);
  }
}
addEventListener("hashchange", show);
show();
