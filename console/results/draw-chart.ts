import { BarController, BarElement, CategoryScale, Chart, Legend, LinearScale, Tooltip } from 'chart.js';
import { themeColour } from '../state/theme.js';
import { clipped, type Draw } from './drawing.js';
import type { Bars } from './series.js';

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Legend, Tooltip);

const SERIES_COLOURS = ['accent-fill', 'store-1', 'store-0', 'store-3', 'store-2'];

export function drawChart({ labels, series, ordinal }: Bars): Draw {
  return (element) => {
    Chart.defaults.color = themeColour('muted');
    Chart.defaults.font.family = getComputedStyle(element).fontFamily;
    const whole = series.every(({ values }) => values.every((value) => value === null || Number.isInteger(value)));
    const canvas = element.appendChild(document.createElement('canvas'));
    const chart = new Chart(canvas, {
      type: 'bar',
      data: {
        labels: [...labels],
        datasets: series.map(({ name, values }, i) => ({
          label: name,
          data: [...values],
          backgroundColor: themeColour(SERIES_COLOURS[i % SERIES_COLOURS.length] ?? 'muted'),
          borderRadius: 3,
          maxBarThickness: 22,
        })),
      },
      options: {
        indexAxis: ordinal ? 'x' : 'y',
        animation: false,
        maintainAspectRatio: false,
        plugins: { legend: { display: series.length > 1 } },
        scales: {
          [ordinal ? 'x' : 'y']: {
            grid: { display: false },
            border: { color: themeColour('line') },
            ticks: {
              autoSkip: ordinal,
              color: themeColour('text'),
              callback: (index: string | number): string =>
                clipped(labels[Number(index)] ?? '', Math.floor(element.clientWidth / 18)),
            },
          },
          [ordinal ? 'y' : 'x']: {
            grid: { color: themeColour('line') },
            border: { display: false },
            ticks: { precision: whole ? 0 : undefined, maxTicksLimit: 8 },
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
