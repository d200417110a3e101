import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  Legend,
  LineController,
  LineElement,
  LinearScale,
  PointElement,
  Tooltip,
  type Scale,
} from 'chart.js';
import type { NumberFormat } from '../api/types.js';
import { themeColour } from '../state/theme.js';
import { SERIES_COLOURS } from './bars.js';
import { clipped, type Draw } from './drawing.js';
import { numberWriter } from './numbers.js';
import type { Series } from './series.js';
import { timeTicks } from './time.js';

Chart.register(BarController, BarElement, LineController, LineElement, PointElement);
Chart.register(CategoryScale, LinearScale, Legend, Tooltip);

const TICK_PIXELS = 90;
const MOST_MARKED_POINTS = 70;

/** Columns or lines along an axis. A line's points stand as far apart as their numbers or dates are. */
export function drawChart({ names, points, axis }: Series, type: 'bar' | 'line', format?: NumberFormat): Draw {
  return (element) => {
    Chart.defaults.color = themeColour('muted');
    Chart.defaults.font.family = getComputedStyle(element).fontFamily;
    const values = points.flatMap((point) => point.values.filter((value) => value !== null));
    const write = numberWriter(values, format);
    const isScaled = type === 'line' && axis !== 'names';
    const places = points.map(({ at }, i) => (isScaled ? (at ?? i) : i));
    const finest = places.slice(1).reduce((least, at, i) => Math.min(least, at - (places[i] ?? at)), Infinity);
    const canvas = element.appendChild(document.createElement('canvas'));
    const chart = new Chart(canvas, {
      type,
      data: {
        labels: isScaled ? undefined : points.map(({ label }) => label),
        datasets: names.map((label, i) => {
          const colour = themeColour(SERIES_COLOURS[i % SERIES_COLOURS.length] ?? 'muted');
          return {
            label,
            data: points.map(({ values }, at) => ({ x: places[at] ?? at, y: Number(values[i] ?? NaN) })),
            backgroundColor: colour,
            borderColor: colour,
            borderWidth: type === 'line' ? 2 : 0,
            borderRadius: 3,
            maxBarThickness: 28,
            pointRadius: points.length > MOST_MARKED_POINTS ? 0.8 : 2,
            clip: 6,
          };
        }),
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: 'index', intersect: false },
        plugins: {
          legend: { display: names.length > 1 },
          tooltip: {
            callbacks: {
              title: ([item]): string | undefined => points[item?.dataIndex ?? 0]?.label,
              label: ({ dataIndex, datasetIndex }): string =>
                `${names[datasetIndex]}: ${write(points[dataIndex]?.values[datasetIndex] ?? 0)}`,
            },
          },
        },
        scales: {
          x: {
            type: (isScaled ? 'linear' : 'category') as 'linear',
            ...(isScaled && points.length > 1 && { min: places[0], max: places.at(-1) }),
            grid: { drawOnChartArea: false, color: themeColour('line-strong') },
            border: { color: themeColour('line-strong') },
            afterBuildTicks(scale: Scale): void {
              const most = Math.max(2, element.clientWidth / TICK_PIXELS);
              if (isScaled && axis === 'time')
                scale.ticks = timeTicks(places[0] ?? 0, places.at(-1) ?? 0, most, points.length > 1 ? finest : 864e5);
            },
            ticks: {
              maxRotation: 0,
              autoSkipPadding: 16,
              precision: places.every(Number.isInteger) ? 0 : undefined,
              callback: (value, i, ticks): string =>
                String(isScaled ? (ticks[i]?.label ?? value) : clipped(points[Number(value)]?.label ?? '', 19)),
            },
          },
          y: {
            beginAtZero: true,
            grid: { color: themeColour('line') },
            border: { display: false },
            ticks: {
              precision: values.every((value) => Number.isInteger(Number(value))) ? 0 : undefined,
              maxTicksLimit: 7,
              callback(value, _, ticks): string {
                const marks = ticks.map((tick) => tick.value);
                const isRound =
                  format?.style !== 'PERCENT' && format?.style !== 'COMPACT' && marks.every(Number.isInteger);
                return numberWriter(marks, format && { ...format, decimals: isRound ? 0 : undefined })(value);
              },
            },
          },
        },
      },
    });
    return () => {
      chart.destroy();
      canvas.remove();
    };
  };
}
