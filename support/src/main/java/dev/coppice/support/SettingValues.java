package dev.coppice.support;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads and writes the values of settings. A bad value is an {@link IllegalArgumentException} that names its key. */
public final class SettingValues {
    private static final Pattern SIZE = Pattern.compile("([0-9]{1,18}) ?([kmgt]?)b?");
    private static final Pattern DURATION = Pattern.compile("([0-9]{1,9}) ?(ms|s|m|h|d)");
    private static final String SIZE_UNITS = "kmgt";

    private SettingValues() {}

    /** Parses a size such as {@code 64m}, whose units are powers of 1024. */
    public static long size(String key, String text) {
        Matcher match = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (match.matches()) {
            long count = Long.parseLong(match.group(1));
            int shift = match.group(2).isEmpty() ? 0 : 10 * (SIZE_UNITS.indexOf(match.group(2)) + 1);
            if (count <= Long.MAX_VALUE >> shift) {
                return count << shift;
            }
        }
        throw invalid(key, text, "a size such as 512k, 64m or 2g");
    }

    public static long size(String key, String text, long most) {
        long size = size(key, text);
        if (size > most) {
            throw invalid(key, text, "at most " + formatSize(most));
        }
        return size;
    }

    /** Formats a size exactly, in the largest unit that divides it. */
    public static String formatSize(long bytes) {
        for (int unit = SIZE_UNITS.length(); unit > 0 && bytes != 0; unit--) {
            if (bytes % (1L << (10 * unit)) == 0) {
                return Long.toString(bytes >> (10 * unit)) + SIZE_UNITS.charAt(unit - 1);
            }
        }
        return Long.toString(bytes);
    }

    /** Parses a duration such as {@code 10s}. */
    public static Duration duration(String key, String text) {
        Matcher match = DURATION.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!match.matches()) {
            throw invalid(key, text, "a duration such as 250ms, 10s or 5m");
        }
        long count = Long.parseLong(match.group(1));
        Duration duration = switch (match.group(2)) {
            case "ms" -> Duration.ofMillis(count);
            case "s" -> Duration.ofSeconds(count);
            case "m" -> Duration.ofMinutes(count);
            case "h" -> Duration.ofHours(count);
            default -> Duration.ofDays(count);
        };
        // Waits count in nanoseconds, which a long runs out of after 292 years.
        if (duration.toDays() > 36_500) {
            throw invalid(key, text, "at most a hundred years");
        }
        return duration;
    }

    public static String formatDuration(Duration duration) {
        long millis = duration.toMillis();
        return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
    }

    /** Parses a whole number from 1 up. */
    public static int count(String key, String text) {
        if (!text.strip().matches("[1-9][0-9]{0,8}")) {
            throw invalid(key, text, "a whole number from 1 up");
        }
        return Integer.parseInt(text.strip());
    }

    /** Converts each value to text, since Configuration Admin may hold numbers and booleans too. */
    public static Map<String, String> asText(Map<String, Object> properties) {
        return properties.entrySet().stream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, each -> each.getValue().toString()));
    }

    /** Applies a component's settings, or logs why they are invalid. The step must parse them all before it changes anything. */
    public static void applyOrWarn(String scope, Runnable apply) {
        try {
            apply.run();
        } catch (RuntimeException invalid) {
            System.getLogger("dev.coppice." + scope)
                    .log(
                            System.Logger.Level.WARNING,
                            invalid.getMessage() + "; the " + scope + " settings stay as they were");
        }
    }

    /** Returns the choice that the text names, in any letter case and with hyphens for underscores. */
    public static String choice(String key, String text, List<String> choices) {
        String wanted = text.strip().replace('-', '_');
        return choices.stream()
                .filter(choice -> choice.replace('-', '_').equalsIgnoreCase(wanted))
                .findFirst()
                .orElseThrow(() -> notOneOf(key, text, choices));
    }

    public static <E extends Enum<E>> E choice(String key, String text, Class<E> type) {
        List<String> names =
                Arrays.stream(type.getEnumConstants()).map(Enum::name).toList();
        return Enum.valueOf(type, choice(key, text, names));
    }

    public static IllegalArgumentException notOneOf(String key, String text, List<String> choices) {
        return invalid(key, text, "one of " + String.join(", ", choices));
    }

    private static IllegalArgumentException invalid(String key, String text, String expected) {
        return new IllegalArgumentException(key + " cannot be '" + text + "': use " + expected);
    }
}
