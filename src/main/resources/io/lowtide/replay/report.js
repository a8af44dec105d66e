(() => {
  'use strict';
  const HEIGHT = 250;
  const FONT = '12px system-ui, sans-serif';
  const OTHERS = ['#4a90d9', '#c9a227', '#d4587c', '#5aa653', '#8c6d4f', '#7d86e8', '#c060c8', '#8a9a2b'];
  const css = name => getComputedStyle(document.documentElement).getPropertyValue('--' + name).trim();

  const compact = new Intl.NumberFormat('en', {notation: 'compact', maximumSignificantDigits: 3});
  function bytes(value) {
    const power = Math.max(0, Math.min(5, Math.floor(Math.log10(Math.abs(value) || 1) / 3)));
    return +(value / 1000 ** power).toPrecision(3) + ' ' + ['', 'K', 'M', 'G', 'T', 'P'][power] + 'B';
  }
  const UNITS = {ratio: value => +(100 * value).toPrecision(3) + '%', count: value => compact.format(value), bytes};

  // A policy keeps its colour in every chart.
  const colours = new Map();
  function colour(series) {
    if (series.tone !== 'other') return css(series.tone);
    if (!colours.has(series.name)) colours.set(series.name, OTHERS[colours.size % OTHERS.length]);
    return colours.get(series.name);
  }

  // The positions to label: as many as fit, with the labels of the data or powers of ten.
  function splits(chart, plot) {
    const room = 24 + 7.5 * Math.max(...chart.labels.map(label => tick(label).length));
    const width = plot.bbox.width / uPlot.pxRatio;
    if (chart.axis === 'ranks') {
      return Array.from({length: String(chart.x.at(-1)).length}, (_, power) => 10 ** power);
    }
    const span = Math.log(chart.x.at(-1) / chart.x[0]);
    const place = x => width * (chart.axis === 'steps' ? x / chart.x.at(-1) : Math.log(x / chart.x[0]) / span);
    const kept = [];
    for (const x of chart.x) {
      if (!kept.length || place(x) - place(kept.at(-1)) >= room) kept.push(x);
    }
    return kept;
  }
  const tick = label => label.replace(/ contents?$/, '');

  function options(chart, width, tip) {
    const format = UNITS[chart.unit];
    const axis = {font: FONT, stroke: () => css('quiet'), ticks: {show: false}, gap: 10};
    const linear = chart.axis === 'steps';
    const widen = (low, high) => low < high ? [low, high] : linear ? [low - 1, high + 1] : [low / 2, high * 2];
    return {
      width,
      height: HEIGHT,
      padding: [10, 48, 0, 0],
      legend: {show: false},
      cursor: {y: false, drag: {x: false}},
      scales: {
        x: {time: false, distr: linear ? 1 : 3, range: () => widen(chart.x[0], chart.x.at(-1))},
        y: {
          range: (plot, low, high) => {
            const [bottom, top] = uPlot.rangeNum(low < high / 2 ? Math.min(0, low) : low ?? 0, high ?? 1, 0.1, true);
            return chart.unit === 'ratio' ? [Math.max(0, bottom), Math.min(1, top)] : [Math.min(0, bottom), top];
          },
        },
      },
      axes: [
        {
          ...axis,
          size: 34,
          space: 1,
          grid: {show: false},
          splits: plot => splits(chart, plot),
          filter: (plot, all) => all,
          values: (plot, all) =>
            all.map(x => chart.axis === 'ranks' ? compact.format(x) : tick(chart.labels[chart.x.indexOf(x)])),
        },
        {...axis, size: 68, space: 40, grid: {stroke: () => css('line'), width: 1}, values: (plot, all) => all.map(format)},
      ],
      series: [{}, ...chart.series.map(series => ({
        show: series.shown,
        stroke: () => colour(series),
        width: series.tone === 'plan' ? 2.5 : 1.5,
        dash: series.tone === 'optimal' ? [5, 4] : [],
        points: {show: chart.x.length <= 12, size: 6, fill: () => colour(series)},
      }))],
      hooks: {
        setCursor: [plot => {
          const at = plot.cursor.idx;
          tip.hidden = at == null;
          if (tip.hidden) return;
          const lines = chart.series
            .filter((series, i) => plot.series[i + 1].show && series.values[at] != null)
            .map(series => series.name + ': ' + format(series.values[at]));
          tip.textContent = [chart.labels[at], ...lines].join('\n');
          const flipped = plot.cursor.left > plot.over.clientWidth / 2;
          tip.style.left = plot.cursor.left + (flipped ? -tip.offsetWidth - 12 : 12) + 'px';
        }],
      },
    };
  }

  function legend(chart, plot) {
    const list = Object.assign(document.createElement('div'), {className: 'legend'});
    chart.series.forEach((series, i) => {
      const button = Object.assign(document.createElement('button'), {type: 'button', textContent: series.name});
      button.style.setProperty('--tone', series.tone === 'other' ? colour(series) : `var(--${series.tone})`);
      button.setAttribute('aria-pressed', series.shown);
      button.onclick = () => {
        plot.setSeries(i + 1, {show: !plot.series[i + 1].show});
        button.setAttribute('aria-pressed', plot.series[i + 1].show);
      };
      list.append(button);
    });
    return list;
  }

  for (const box of document.querySelectorAll('.plot')) {
    const chart = JSON.parse(box.dataset.chart);
    const tip = Object.assign(document.createElement('div'), {className: 'tip', hidden: true});
    const data = [chart.x, ...chart.series.map(series => series.values)];
    const plot = new uPlot(options(chart, box.clientWidth, tip), data, box);
    plot.over.append(tip);
    if (chart.series.length > 1) box.append(legend(chart, plot));
    new ResizeObserver(() => box.clientWidth && plot.setSize({width: box.clientWidth, height: HEIGHT})).observe(box);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw());
  }

  const tabs = [...document.querySelectorAll('nav button')];
  function show(chosen) {
    document.querySelectorAll('.capacity').forEach((section, i) => section.hidden = i !== chosen);
    tabs.forEach((tab, i) => tab.setAttribute('aria-pressed', i === chosen));
  }
  tabs.forEach((tab, i) => tab.onclick = () => show(i));
  document.querySelector('nav')?.removeAttribute('hidden');
  show(0);
})();
