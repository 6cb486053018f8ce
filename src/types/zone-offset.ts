/** A function that gives the seconds by which a zone's clocks are ahead of UTC, at a second since 1970. It is slow. */
export function zoneOffsetReader(zone: string): (second: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset', year: 'numeric' });
  return second => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(.)(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(second * 1000)) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return sign === '+' ? size : 0 - size;
  };
}
