// The server draws every page. This keeps a page up to date, sends its forms without losing what was typed, and opens dialogs.
(() => {
  "use strict";

  const headers = { "Delphi-Script": "1" };
  const one = (selector, within = document) => within.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));

  // Read before the first paint. Storage throws where the browser blocks it.
  try {
    document.documentElement.dataset.theme = localStorage.getItem("delphi-theme") ?? "";
  } catch { }

  function switchTheme() {
    const root = document.documentElement.dataset;
    const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.theme = isDark ? "light" : "dark";
    localStorage.setItem("delphi-theme", root.theme);
  }

  // Makes an element like its fresh copy, and leaves alone what the user has done: focus, typing, ticks, and what is open.
  function morph(element, fresh) {
    if (element.matches("dialog[open], form[method=post], form:focus-within") || element.isEqualNode(fresh)) return;
    for (const name of new Set([...element.getAttributeNames(), ...fresh.getAttributeNames()])) {
      const value = fresh.getAttribute(name);
      if (name === "open" || value === element.getAttribute(name)) continue;
      if (value === null) element.removeAttribute(name); else element.setAttribute(name, value);
    }

    // An element with an id stands for one thing, and is never reused for another.
    const keyOf = child => `${child.nodeName}#${child.getAttribute("id")}`;
    const spare = Map.groupBy(element.children, keyOf);
    const pairs = [...fresh.childNodes].map(wanted => [wanted instanceof Element && spare.get(keyOf(wanted))?.shift(), wanted]);
    [...spare.values()].flat().forEach(unused => unused.remove());

    // Moving an element would take its focus away, so it is the text between elements that is replaced.
    [...element.childNodes].filter(child => !(child instanceof Element)).forEach(text => text.remove());
    let next = element.firstChild;
    for (const [kept, wanted] of pairs) {
      if (kept) morph(kept, wanted);
      if (kept === next) next = next.nextSibling; else element.insertBefore(kept || wanted, next);
    }
  }

  // One refresh at a time, and one more afterwards if anything happened meanwhile.
  let refreshing = null;
  let isStale = false;
  function refresh() {
    isStale = true;
    return refreshing ??= (async () => {
      while (isStale) {
        isStale = false;
        await load().catch(() => one("#offline").hidden = false);
        if (isStale) await pause(300);
      }
      refreshing = null;
    })();
  }

  async function load() {
    const response = await fetch(location.href, { headers });
    if ([401, 403, 404].includes(response.status)) return location.reload();
    if (!response.ok) throw new Error(response.statusText);
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    // A row that goes would take its open dialog with it.
    if (one("#errors dialog[open], #bulk dialog[open]")) return;
    for (const part of all("#main, #sections")) morph(part, one(`#${part.id}`, fresh));
    one("#offline").hidden = true;
    countSelection();
    follow();
  }

  // Server-sent events only say that something changed. A hidden tab lets go of them, since a browser has few connections.
  const followed = new Map();
  function follow() {
    const wanted = new Map(document.hidden ? [] : all("[data-follow]").map(part => [part.dataset.follow, part.dataset.from]));
    for (const [address, stop] of followed) {
      if (!wanted.has(address)) stop.abort();
    }
    for (const [address, from] of wanted) {
      if (followed.has(address)) continue;
      const stop = new AbortController();
      followed.set(address, stop);
      listen(address, from, stop.signal).catch(() => { }).then(() => pause(stop.signal.aborted ? 0 : 2000)).then(() => {
        followed.delete(address);
        follow();
      });
    }
  }

  async function listen(address, from, signal) {
    const response = await fetch(address, { headers: from >= 0 ? { ...headers, "Last-Event-ID": from } : headers, signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let read; !(read = await reader.read()).done;) {
      if (!/^((retry)?:.*\n|\n)*$/.test(read.value)) refresh();
    }
    await refresh();
  }

  const selection = () => all("input[name=run]:checked");
  function countSelection() {
    for (const count of all("[data-selected]")) count.textContent = selection().length;
  }

  const unfinished = new WeakMap();
  function showProgress(form, { done, total, fields }) {
    unfinished.set(form, fields);
    const meter = one("[data-progress]", form);
    meter.hidden = false;
    one("[role=status]", meter).textContent = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} runs`;
    Object.assign(one("progress", meter), { max: total, value: done });
  }

  async function send(form, submitter) {
    if (form.ariaBusy === "true") return;
    const body = new URLSearchParams(new FormData(form, submitter));
    if (one("[data-takes-selection]", form)) selection().forEach(run => body.append("run", run.value));
    form.ariaBusy = "true";
    let problem;
    try {
      while (!problem) {
        // A bulk operation goes batch by batch. After a failure, sending it again takes it up where it was.
        Object.entries(unfinished.get(form) ?? {}).forEach(([name, value]) => body.set(name, value));
        const response = await fetch(form.getAttribute("action"), { method: "POST", headers, body });
        const reply = await response.json();
        if (!response.ok) problem = reply;
        else if (!reply.progress) return location.assign(reply.location);
        else showProgress(form, reply.progress);
        if (!form.closest("dialog")?.open) body.set("stop", "on");
      }
    } catch {
      problem = { detail: "No answer came from the server, so this may or may not have taken effect. Reload the page to see." };
    }
    form.ariaBusy = null;
    showProblem(form, problem);
  }

  // The server names each field at fault by its JSON path, which is also its name in the form.
  function showProblem(form, { detail, errors = {} }) {
    all(".mistake", form).forEach(mistake => mistake.remove());
    all("[aria-invalid]", form).forEach(control => control.ariaInvalid = null);
    const faults = Object.entries(errors).map(([name, words]) => [one(`.field [name="${CSS.escape(name)}"]`, form), words]);
    for (const [control, words] of faults.filter(([control]) => control)) {
      control.ariaInvalid = "true";
      control.closest(".field").append(Object.assign(document.createElement("small"), { className: "mistake", textContent: words.join(" ") }));
    }
    const note = one("[data-problem]", form);
    note.textContent = faults.length > 0 && faults.every(([control]) => control) ? "Nothing was done. Correct what is marked below." : detail;
    note.hidden = false;
    one("[aria-invalid]", form)?.focus();
  }

  // A link may carry the key after its #, which browsers do not send. Only on this machine is that enough to sign in.
  function takeKey() {
    const [form, key] = [one("#sign-in"), new URLSearchParams(location.hash.slice(1)).get("key")];
    if (key === null) return false;
    history.replaceState(null, "", location.pathname + location.search);
    if (!form) return false;
    form.elements.key.value = key;
    if (["localhost", "127.0.0.1", "[::1]"].includes(location.hostname)) form.requestSubmit();
    return true;
  }

  // Scrolls a box, and not the page, to one of its parts.
  function centre(box, part) {
    if (!part) return;
    const [outer, inner] = [box.getBoundingClientRect(), part.getBoundingClientRect()];
    box.scrollBy(inner.x - outer.x - (outer.width - inner.width) / 2, inner.y - outer.y - (outer.height - inner.height) / 2);
  }

  document.addEventListener("submit", event => {
    if (event.target.getAttribute("method") !== "post") return;
    event.preventDefault();
    send(event.target, event.submitter);
  });

  document.addEventListener("click", event => {
    const target = event.target.closest("[data-opens], [data-closes], [data-dismiss], [data-theme-switch], [data-in-place]");
    if (!target) return;
    if ("opens" in target.dataset) document.getElementById(target.dataset.opens).showModal();
    else if ("closes" in target.dataset) target.closest("dialog").close();
    else if ("dismiss" in target.dataset) target.parentElement.remove();
    else if ("themeSwitch" in target.dataset) switchTheme();
    else if (!event.ctrlKey && !event.metaKey && !event.shiftKey) {
      event.preventDefault();
      history.replaceState(null, "", target.getAttribute("href"));
      refresh().then(() => one("#step")?.scrollIntoView({ block: "nearest" }));
    }
  });

  document.addEventListener("change", ({ target }) => {
    if (target.matches("[data-select-all]")) all("input[name=run]").forEach(run => run.checked = target.checked);
    countSelection();
  });

  document.addEventListener("keydown", event => {
    if (event.key !== "/" || event.target.matches("input, textarea, select") || !one("[data-search]")) return;
    event.preventDefault();
    one("[data-search]").focus();
  });

  document.addEventListener("visibilitychange", () => {
    follow();
    if (!document.hidden && one("[data-every]")) refresh();
  });

  addEventListener("hashchange", takeKey);
  addEventListener("pageshow", event => event.persisted && location.reload());

  document.addEventListener("DOMContentLoaded", async () => {
    if (!takeKey() && one("[data-ask-again]")) location.replace(location.pathname + location.search);
    centre(one("#sections"), one("#sections [aria-current]"));
    centre(one("#drawing"), one(".node[aria-current]") ?? one(".node:is(.bad, .busy, .wait, .warn)"));
    countSelection();
    follow();
    for (let seconds; seconds = one("[data-every]")?.dataset.every;) {
      await pause(seconds * 1000);
      if (!document.hidden) await refresh();
    }
  });
})();
