// In place of MkDocs's own search, whose web worker cannot start in a page opened from a folder.
(async () => {
  const box = document.getElementById("mkdocs-search-query");
  if (!box) return;
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const load = (file) =>
    new Promise((onload) => document.head.append(element("script", {src: `search/${file}`, onload})));
  await Promise.all([load("lunr.js"), load("search_index.js")]);

  // A page is listed whole and then by section. Its sections alone find each passage once.
  const sections = searchIndex.docs.filter((each) => each.location.includes("#"));
  const pages = new Map(searchIndex.docs.map((each) => [each.location, each.title]));
  lunr.tokenizer.separator = /[^\p{L}\p{N}_]+/u;
  const index = lunr(function () {
    this.field("title", {boost: 5});
    this.field("text");
    sections.forEach((section, id) => this.add({...section, id}));
  });

  const result = ({location, title, text}) => {
    const page = pages.get(location.split("#")[0]);
    const link = element("a", {href: location, textContent: page == title ? title : `${page}: ${title}`});
    const article = element("article");
    article.append(element("h3"), element("p", {textContent: text.slice(0, 200)}));
    article.firstChild.append(link);
    return article;
  };
  const search = () => {
    // As plain words: lunr's query syntax would take the colon of `year:area` for its own.
    const found = index.query((query) => query.term(lunr.tokenizer(box.value)));
    const articles = found.slice(0, 30).map(({ref}) => result(sections[ref]));
    const list = document.getElementById("mkdocs-search-results");
    list.replaceChildren(...(articles.length ? articles : [list.dataset.noResultsText]));
  };
  box.value = new URLSearchParams(location.search).get("q") ?? "";
  box.addEventListener("input", search);
  search();
})();
