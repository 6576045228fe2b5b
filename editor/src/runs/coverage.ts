// From the report of `--reporter istanbul` to VS Code's coverage.
import { existsSync, readFileSync } from 'node:fs';
import * as vscode from 'vscode';

interface Point {
  readonly line?: number;
  readonly column?: number | null;
}

interface Span {
  readonly start: Point;
  readonly end: Point;
}

interface IstanbulFile {
  readonly path: string;
  readonly statementMap: Record<string, Span>;
  readonly fnMap: Record<string, { name: string; loc: Span }>;
  readonly branchMap: Record<string, { type: string; loc: Span; locations: Span[] }>;
  readonly s: Record<string, number>;
  readonly f: Record<string, number>;
  readonly b: Record<string, number[]>;
}

const LINE_END = 1_000_000;

const rangeOf = ({ start, end }: Span) =>
  new vscode.Range((start.line ?? 1) - 1, start.column ?? 0, (end.line ?? start.line ?? 1) - 1, end.column ?? LINE_END);

const countOf = (hits: readonly number[]) => new vscode.TestCoverageCount(hits.filter(Boolean).length, hits.length);

/** Its totals are tsr's. VS Code would count the statements that only carry branches too. */
class MeasuredFile extends vscode.FileCoverage {
  constructor(readonly counts: IstanbulFile) {
    const { path, s, b, f } = counts;
    super(
      vscode.Uri.file(path),
      countOf(Object.values(s)),
      countOf(Object.values(b).flat()),
      countOf(Object.values(f)),
    );
  }
}

/** A run that did not get to its report has none. */
export function readCoverage(path: string): vscode.FileCoverage[] {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  const files: Record<string, IstanbulFile> = JSON.parse(text || '{}');
  return Object.values(files).map((counts) => new MeasuredFile(counts));
}

export function detailsOf(file: vscode.FileCoverage): vscode.FileCoverageDetail[] {
  if (!(file instanceof MeasuredFile)) return [];
  const { statementMap, fnMap, branchMap, s, f, b } = file.counts;
  const statements = Object.entries(statementMap).map(
    ([key, span]) => new vscode.StatementCoverage(s[key] ?? 0, rangeOf(span)),
  );
  // VS Code knows branches only as parts of a statement.
  const choices = Object.entries(branchMap).map(([key, { type, loc, locations }]) => {
    const branches = locations.map((span, index) => {
      const hits = b[key]?.[index] ?? 0;
      // The place of an `if` branch includes the condition, which did run. Without one, VS Code marks the statement's end.
      if (type === 'if') return new vscode.BranchCoverage(hits, undefined, index === 0 ? 'if' : 'else');
      return new vscode.BranchCoverage(hits, rangeOf(span));
    });
    return new vscode.StatementCoverage(b[key]?.some(Boolean) ?? false, rangeOf(loc), branches);
  });
  const functions = Object.entries(fnMap).map(
    ([key, { name, loc }]) => new vscode.DeclarationCoverage(name, f[key] ?? 0, rangeOf(loc)),
  );
  return [...statements, ...choices, ...functions];
}
