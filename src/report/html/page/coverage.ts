// Sorts the coverage table.

/** The first column holds names, and the others numbers. */
function sortBy(header: HTMLTableCellElement, body: HTMLTableSectionElement): void {
  const direction = header.ariaSort === 'ascending' ? -1 : 1;
  for (const other of header.parentElement?.children ?? []) other.ariaSort = null;
  header.ariaSort = direction > 0 ? 'ascending' : 'descending';
  const column = header.cellIndex;
  const compare =
    column === 0 ? new Intl.Collator('en').compare : (one: string, other: string) => Number(one) - Number(other);
  const rows = [...body.rows].map((row) => ({ row, value: row.cells[column]?.dataset.value ?? '' }));
  rows.sort((one, other) => direction * compare(one.value, other.value));
  body.replaceChildren();
  for (const { row } of rows) body.append(row);
}

export function wireCoverage(): void {
  const body = document.querySelector<HTMLTableSectionElement>('#coverage tbody');
  if (!body) return;
  for (const header of document.querySelectorAll<HTMLTableCellElement>('#coverage thead th')) {
    header.querySelector('button')?.addEventListener('click', () => sortBy(header, body));
  }
}
