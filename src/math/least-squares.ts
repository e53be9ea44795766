function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

/**
 * The x that brings Σ x·column nearest to `target`, by modified Gram-Schmidt, which unlike the normal equations does
 * not square the condition. It overwrites its arguments. A column that adds nothing new gets 0.
 */
export function leastSquares(columns: readonly Float64Array[], target: Float64Array): number[] {
  const sizes = columns.map((column) => dot(column, column));
  const triangle = columns.map((column, index) => {
    const size = dot(column, column);
    return [...columns.slice(index + 1), target].map((later) => {
      const share = size > 1e-26 * sizes[index] ? dot(column, later) / size : 0;
      for (let at = 0; at < later.length; at++) later[at] -= share * column[at];
      return share;
    });
  });
  return triangle.reduceRight<number[]>(
    (known, row) => [known.reduce((rest, x, at) => rest - row[at] * x, row.at(-1)!), ...known],
    [],
  );
}
