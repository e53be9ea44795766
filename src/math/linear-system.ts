import { type Complex, divide, magnitude, multiply, subtract } from './complex.js';

/** Solves A·x = b by Gaussian elimination with partial pivoting. Each row is a row of A followed by its b. */
export function solveLinearSystem(augmented: readonly (readonly Complex[])[]): Complex[] {
  const rows = augmented.map((row) => [...row]);
  const size = rows.length;
  for (let column = 0; column < size; column++) {
    for (let row = column + 1; row < size; row++) {
      if (magnitude(rows[row][column]) > magnitude(rows[column][column])) {
        [rows[row], rows[column]] = [rows[column], rows[row]];
      }
    }
    const pivot = rows[column];
    for (const row of rows.slice(column + 1)) {
      const factor = divide(row[column], pivot[column]);
      for (let at = column; at <= size; at++) row[at] = subtract(row[at], multiply(factor, pivot[at]));
    }
  }
  const solution = new Array<Complex>(size);
  for (let row = size - 1; row >= 0; row--) {
    let rest = rows[row][size];
    for (let at = row + 1; at < size; at++) rest = subtract(rest, multiply(rows[row][at], solution[at]));
    solution[row] = divide(rest, rows[row][row]);
  }
  return solution;
}
