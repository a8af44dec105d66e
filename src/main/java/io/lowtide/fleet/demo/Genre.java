package io.lowtide.fleet.demo;

import java.util.Locale;

/** A kind of generated video: how fast a title fades, how large it is, and how much more it is watched at weekends. */
enum Genre {
    FOOTBALL(5, 1800, 1.8),
    CRICKET(6, 2400, 1.5),
    ANIME(14, 450, 1.1),
    DRAMA(18, 1100, 1.0),
    CARTOONS(90, 300, 1.7),
    NEWS(3, 150, 0.6),
    MUSIC(40, 90, 1.0),
    NATURE(120, 1500, 1.2);

    final double halfLifeDays;
    final double megabytes;
    final double weekend;

    Genre(double halfLifeDays, double megabytes, double weekend) {
        this.halfLifeDays = halfLifeDays;
        this.megabytes = megabytes;
        this.weekend = weekend;
    }

    String folder() {
        return "/" + name().toLowerCase(Locale.ROOT) + "/";
    }
}
