package dev.coppice.benchmarks.report;

import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Draws each workload's ratio as a bar, to the right of 1 where Coppice wins and to the left where it loses. */
public final class Chart {
    private static final int ROW = 22;
    private static final int PARITY = 290;
    private static final int PIXELS_PER_DOUBLING = 56;

    private Chart() {}

    public static String of(List<Result> results) {
        List<Result> rows =
                results.stream().filter(row -> row.bestPeer().isPresent()).toList();
        int height = (rows.size() + 3) * ROW;
        StringBuilder svg = new StringBuilder(format("""
                <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 %d" font-family="sans-serif" font-size="12">
                <rect width="720" height="%d" fill="white"/>
                <text x="10" y="18" font-weight="bold">Coppice beside the best peer of each workload; to the right of 1× it is ahead</text>
                """, height, height));
        for (double ratio = 0.25; ratio <= 32; ratio *= 2) {
            svg.append(format(
                    "<path d=\"M%.0f %d V%d\" stroke=\"%s\"/>%n",
                    x(ratio), ROW + 8, height - ROW, ratio == 1 ? "#444" : "#ddd"));
            svg.append(format(
                    "<text x=\"%.0f\" y=\"%d\" text-anchor=\"middle\">%s×</text>%n",
                    x(ratio),
                    height - 6,
                    BigDecimal.valueOf(ratio).stripTrailingZeros().toPlainString()));
        }
        for (int i = 0; i < rows.size(); i++) {
            Result row = rows.get(i);
            String peer = row.bestPeer().orElseThrow();
            double ratio = row.ratioTo(peer).median();
            double end = x(Math.max(0.2, Math.min(32, ratio)));
            int y = (i + 2) * ROW;
            svg.append(format("<text x=\"10\" y=\"%d\">%s</text>%n", y + 4, row.workload()));
            svg.append(format(
                    "<path d=\"M%d %d H%.0f\" stroke=\"%s\" stroke-width=\"14\"/>%n",
                    PARITY, y, end, ratio >= 1 ? "#2f7d4f" : "#b85c00"));
            svg.append(format(
                    "<text x=\"%.0f\" y=\"%d\">%s× %s</text>%n",
                    Math.max(end, PARITY) + 6, y + 4, Spread.rounded(ratio), peer));
        }
        return svg + "</svg>\n";
    }

    private static double x(double ratio) {
        return PARITY + PIXELS_PER_DOUBLING * Math.log(ratio) / Math.log(2);
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency for this alone.
    private static String format(String pattern, @Nullable Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
