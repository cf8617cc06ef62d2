package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.Usage;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.store.Fqn;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import java.io.File;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Finds what the last word of a command line could become. A candidate that ends in a slash has children. */
final class Completion {
    private static final int MAX_CANDIDATES = 200;

    private final List<Command> commands;
    private final Call call;

    Completion(List<Command> commands, Call call) {
        this.commands = commands;
        this.call = call;
    }

    List<String> candidates(List<String> words) {
        String start = words.get(words.size() - 1);
        Stream<String> all = commands.stream()
                .filter(command -> command.name().equals(words.get(0)))
                .findFirst()
                .map(command -> argumentsOf(command.usage(), words.subList(1, words.size() - 1), start))
                .orElseGet(() -> words.get(0).equals("help") ? commandNames() : Stream.empty());
        return all.filter(candidate -> candidate.startsWith(start))
                .limit(MAX_CANDIDATES)
                .toList();
    }

    private Stream<String> argumentsOf(Usage usage, List<String> earlier, String start) {
        List<String> operands = new ArrayList<>();
        for (int i = 0; i < earlier.size(); i++) {
            String word = earlier.get(i);
            if (usage.takesValue(word) && ++i == earlier.size()) {
                return valuesOf(usage.options().getOrDefault(word, ""), operands, start);
            } else if (!word.startsWith("--")) {
                operands.add(word);
            }
        }
        return start.startsWith("-")
                ? usage.options().keySet().stream()
                : valuesOf(usage.operandAt(operands.size()), operands, start);
    }

    private Stream<String> valuesOf(String placeholder, List<String> operands, String start) {
        return switch (placeholder) {
            case "PATH", "FROM", "TO", "SOURCE" -> paths(start.isEmpty() ? "/" : start);
            case "ATTRIBUTE" ->
                operands.isEmpty()
                        ? Stream.empty()
                        : call.tree().get(Call.parsePath(operands.get(0))).attributes().keySet().stream();
            case "FILE" -> files(start);
            case "COMMAND" -> commandNames();
            case "KEY" -> Setting.ALL.stream().map(Setting::key);
            case "VALUE" -> new Settings(call.services()).choices(Setting.of(operands.get(0))).stream();
            case "LEVEL" -> Arrays.stream(Isolation.values()).map(Isolation::name);
            default -> placeholder.contains("|") ? Arrays.stream(placeholder.split("\\|", -1)) : Stream.empty();
        };
    }

    private Stream<String> commandNames() {
        return commands.stream().map(Command::name);
    }

    /** Reads outside the current transaction, so that pressing Tab neither fixes its snapshot nor adds to its reads. */
    private Stream<String> paths(String start) {
        Fqn partial = start.equals("/") ? Fqn.of("") : Fqn.parse(start);
        Store store = call.store();
        return store.children(partial.parent(), partial.name(), null).stream()
                .takeWhile(node -> node.name().startsWith(partial.name()))
                .map(node -> node.path() + (node.children().iterator().hasNext() ? "/" : ""));
    }

    private Stream<String> files(String start) {
        String folder = start.substring(0, start.lastIndexOf('/') + 1);
        File[] files = call.folder().resolve(folder).toFile().listFiles();
        return files == null
                ? Stream.empty()
                : Arrays.stream(files)
                        .map(file -> folder + file.getName() + (file.isDirectory() ? "/" : ""))
                        .sorted();
    }
}
