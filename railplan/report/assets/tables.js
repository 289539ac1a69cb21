// Tables that the scripts fill, a page at a time. Text is only ever appended as text.
"use strict";

const TABLE_ROWS = 20;

function html(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

const cell = (...children) => html("td", "", ...children);
const numberCell = (...children) => html("td", "number", ...children);
const noteLines = (...texts) => texts.filter(Boolean).map((text) => html("div", "note", text));
const trainCell = (movement, ...notes) => cell(movement.train_id, ...noteLines(labelText(movement), ...notes));

// Returns a function that takes the items to show. `rowsFor` gives an item's rows, which form one group.
function pagedTable(name, noun, rowsFor, pageSize = TABLE_ROWS) {
  const table = element(`${name}-table`);
  return paged(element(`${name}-pager`), pageSize, noun, (items) =>
    table.replaceChildren(table.tHead, ...items.map((item) => html("tbody", "", ...rowsFor(item)))),
  );
}
