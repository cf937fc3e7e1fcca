// A table that is too wide for the page becomes a list of its rows, so that no number is cut off.
function fitTables() {
  for (const table of document.querySelectorAll(".bd-article table")) {
    const headers = [...table.querySelectorAll("thead th")].map((th) => th.textContent.trim());
    for (const row of table.querySelectorAll("tbody tr")) {
      for (const cell of row.cells) {
        cell.dataset.header = headers[cell.cellIndex] ?? "";
        cell.classList.toggle("number", /^[-\d.,e+]+$/.test(cell.textContent.trim()));
      }
    }
    table.classList.remove("stacked");
    table.classList.toggle("stacked", table.scrollWidth > table.clientWidth + 1);
  }
}
addEventListener("DOMContentLoaded", fitTables);
addEventListener("resize", fitTables);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  fitTables();
});
