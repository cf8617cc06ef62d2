package dev.coppice.launcher.internal;

import dev.coppice.shell.internal.control.Setting;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The launcher's arguments. */
record Options(
        Path data,
        Map<Setting, String> settings,
        @Nullable String commands,
        @Nullable Path script,
        OptionalInt console,
        boolean help) {
    static final String USAGE =
            "coppice [--data DIR] [--set KEY=VALUE]... [--console PORT] [-c 'COMMAND; COMMAND' | SCRIPT]";

    static final String HELP = "usage: " + USAGE + """


              --data DIR       where the store and conf/*.cfg are kept (default: ./coppice-data)
              --set KEY=VALUE  a setting for this run alone
              --console PORT   serve the web console on loopback, with a generated password; 0 picks a free port
              -c COMMANDS      run these commands, and stop at the first error
              SCRIPT           run this file of commands in the same way

            With neither, it opens a prompt, or reads commands from a pipe. Try: coppice -c help
            Exit status: 0 done, 1 a command failed, 2 wrong usage.""";

    private static final Pattern SALVAGE_ALONE = Pattern.compile("\\s*(store:)?salvage [^;\\n]*;?\\s*");

    /** Throws {@link IllegalArgumentException} for wrong usage. */
    static Options parse(List<String> arguments) {
        Path data = Path.of("coppice-data");
        Map<Setting, String> settings = new LinkedHashMap<>();
        String commands = null;
        Path script = null;
        OptionalInt console = OptionalInt.empty();
        for (Deque<String> rest = new ArrayDeque<>(arguments); !rest.isEmpty(); ) {
            String word = rest.pop();
            if (word.startsWith("--") && word.contains("=")) {
                rest.push(word.substring(word.indexOf('=') + 1));
                word = word.substring(0, word.indexOf('='));
            }
            if ((word.equals("-c") || !word.startsWith("-")) && (commands != null || script != null)) {
                throw misuse("'" + word + "' is one too many: give one -c or one script");
            }
            switch (word) {
                case "-h", "--help" -> {
                    return new Options(data, Map.of(), null, null, console, true);
                }
                case "--data" -> data = Path.of(valueOf(word, rest));
                case "--set" -> addSetting(settings, valueOf(word, rest));
                case "--console" -> console = OptionalInt.of(portOf(valueOf(word, rest)));
                case "-c" -> commands = valueOf(word, rest);
                default -> {
                    if (word.startsWith("-")) {
                        throw misuse("there is no option " + word);
                    }
                    script = Path.of(word);
                }
            }
        }
        if (commands != null && SALVAGE_ALONE.matcher(commands).matches()) {
            // The store in the data folder may be the one to salvage, which must be closed and may not even open.
            settings.putIfAbsent(Setting.of("store.storage"), "memory");
        }
        return new Options(data.toAbsolutePath().normalize(), settings, commands, script, console, false);
    }

    private static int portOf(String text) {
        if (!text.matches("[0-9]{1,5}") || Integer.parseInt(text) > 65_535) {
            throw misuse("--console takes a port from 0 to 65535, not '" + text + "'");
        }
        return Integer.parseInt(text);
    }

    private static String valueOf(String option, Deque<String> rest) {
        if (rest.isEmpty() || (rest.peek().isEmpty() && !option.equals("-c"))) {
            throw misuse(option + " needs a value");
        }
        return rest.pop();
    }

    private static void addSetting(Map<Setting, String> settings, String assignment) {
        String[] parts = assignment.split("=", 2);
        if (parts.length < 2) {
            throw misuse("--set takes KEY=VALUE");
        }
        Setting setting = Setting.of(parts[0]);
        settings.put(setting, setting.read(parts[1]));
    }

    private static IllegalArgumentException misuse(String problem) {
        return new IllegalArgumentException(problem + "; usage: " + USAGE);
    }
}
