import { figure } from './report.js';

export interface Series {
  name: string;
  color: string;
  /** Milliseconds for each group, where measured. */
  times: (number | undefined)[];
}

const WIDTH = 820;
const BARS_LEFT = 270;
const BARS_WIDTH = 460;
const BAR = 13;
const TOP = 64;

const text = (x: number, y: number, content: string, more = ''): string =>
  `<text x="${x.toFixed(1)}" y="${y}" ${more}>${content}</text>`;

/** Groups of horizontal bars. Each group has its own linear scale, since the groups differ a thousandfold. */
export function drawChart(groups: string[], series: Series[]): string {
  const shapes = [text(16, 24, 'Milliseconds; shorter is better. Each workload has its own scale.', 'font-size="13"')];
  series.forEach(({ name, color }, index) => {
    const x = BARS_LEFT - 60 + index * 115;
    shapes.push(`<rect x="${x}" y="38" width="11" height="11" fill="${color}"/>`, text(x + 16, 48, name));
  });

  let y = TOP;
  groups.forEach((label, group) => {
    const bars = series.flatMap(({ color, times }) =>
      times[group] === undefined ? [] : { color, time: times[group] },
    );
    const longest = Math.max(...bars.map(({ time }) => time));
    shapes.push(text(BARS_LEFT - 12, y + (bars.length * BAR) / 2 + 4, label, 'text-anchor="end" font-size="12"'));
    for (const { color, time } of bars) {
      const width = Math.max(1.5, (time / longest) * BARS_WIDTH);
      shapes.push(
        `<rect x="${BARS_LEFT}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" fill="${color}"/>`,
        text(BARS_LEFT + width + 5, y + BAR - 3, figure(time)),
      );
      y += BAR;
    }
    y += BAR;
  });

  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" font-family="sans-serif" font-size="11" fill="#222">`,
    '<title>Time for each workload, by system</title>',
    `<rect width="${WIDTH}" height="${y}" rx="6" fill="#fff"/>`,
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
