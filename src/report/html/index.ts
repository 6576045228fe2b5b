// tsr-html: one page that needs nothing else. The script and the style that go inside it are in page/.
import { createExcerptReader } from '../failure.js';
import type { ReportFactory } from '../report.js';
import { plainLayout } from '../text/layout.js';
import { countsText } from '../text/verdict.js';
import { cardSections } from './cards.js';
import { comparisonSection } from './comparison.js';
import { coverageSection } from './coverage.js';
import { documentHtml } from './document.js';
import { slowestSection } from './slowest.js';
import { treeSection } from './tree.js';
import { verdictHtml, verdictWord } from './verdict.js';

export const createHtml: ReportFactory = ({ write, cwd }) => ({
  keep: 'all',
  end(summary) {
    const layout = { ...plainLayout(cwd), excerpt: createExcerptReader(cwd) };
    const cards = cardSections(summary, layout);
    const tree = treeSection(summary, cards.ids, layout);
    const coverage = summary.coverage ? coverageSection(summary.coverage, cwd) : { sections: [], sources: [] };
    const page = documentHtml({
      title: `${verdictWord(summary)} · ${countsText(summary.counts, layout)}`,
      header: verdictHtml(summary, cards.list),
      sections: [
        ...cards.sections,
        ...comparisonSection(summary.comparison),
        ...tree.sections,
        ...slowestSection(summary),
        ...coverage.sections,
      ],
      data: { rows: tree.rows, sources: coverage.sources },
    });
    write(`${page}\n`);
  },
});
