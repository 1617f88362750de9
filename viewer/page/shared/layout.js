// Fits a table's columns into its width: first the spare ones go, then the wide ones shrink, and then a row wraps.

// In pixels: the padding of a row, and the least width of a column that can grow.
const PADDING = 10;
const NARROWEST = 150;

const total = (columns, widthOf) => columns.reduce((sum, column) => sum + widthOf(column), 0);
const wanted = ({ width }) => width;
const least = ({ width, grow }) => (grow ? Math.min(width, NARROWEST) : width);

// Gives each column that is shown with the style of its cells, the columns on each line, and the width of a row.
export function layoutOf({ columns: all, scrolls }, width) {
  const room = scrolls || !width ? Infinity : width - PADDING;
  let columns = all.filter(({ hidden }) => !hidden);
  for (const spare of columns.filter((column) => column.spare).reverse()) {
    if (total(columns, wanted) > room) columns = columns.filter((column) => column !== spare);
  }
  const widthOf = total(columns, wanted) > room ? least : wanted;
  const lines = [[]];
  for (const column of columns) {
    if (lines.at(-1).length && total([...lines.at(-1), column], widthOf) > room) lines.push([]);
    lines.at(-1).push(column);
  }
  return {
    columns: columns.map((column) => ({ column, style: { flex: `${column.grow ?? 0} 0 ${widthOf(column)}px` } })),
    lines,
    leastWidth: scrolls ? total(columns, wanted) + PADDING : 0,
  };
}
