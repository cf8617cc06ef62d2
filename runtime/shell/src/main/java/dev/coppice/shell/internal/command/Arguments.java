package dev.coppice.shell.internal.command;

import dev.coppice.support.Spelling;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The words of one call, sorted into operands and options. After {@code --}, every word is an operand.
 *
 * @param values each option's values, of which there are several if it is repeated
 */
public record Arguments(List<String> operands, Map<String, List<String>> values) {
    public static final String HELP = "--help";

    /** The options, with the values of one that is repeated joined by line feeds. */
    public Map<String, String> options() {
        Map<String, String> joined = new LinkedHashMap<>();
        values.forEach((option, all) -> joined.put(option, String.join("\n", all)));
        return joined;
    }

    public static Arguments parse(Command command, List<String> words) {
        Usage usage = command.usage();
        List<String> operands = new ArrayList<>();
        Map<String, List<String>> options = new LinkedHashMap<>();
        for (Iterator<String> rest = words.iterator(); rest.hasNext(); ) {
            String word = rest.next();
            if (word.equals("--")) {
                rest.forEachRemaining(operands::add);
            } else if (word.equals(HELP)) {
                return new Arguments(List.of(), Map.of(HELP, List.of("")));
            } else if (word.startsWith("--")) {
                String[] option = word.split("=", 2);
                String value = valueOf(command, option, rest);
                if (options.containsKey(option[0]) && !usage.repeats(option[0])) {
                    throw misuse(command, option[0] + " is given twice");
                }
                options.computeIfAbsent(option[0], any -> new ArrayList<>()).add(value);
            } else {
                operands.add(word);
            }
        }
        if (operands.size() < usage.required()) {
            throw misuse(command, usage.operandAt(operands.size()) + " is missing");
        }
        if (operands.size() > usage.operands().size() && !usage.repeats()) {
            throw misuse(command, "'" + operands.get(usage.operands().size()) + "' is one word too many");
        }
        return new Arguments(operands, options);
    }

    private static String valueOf(Command command, String[] option, Iterator<String> rest) {
        String name = option[0];
        if (!command.usage().options().containsKey(name)) {
            throw misuse(
                    command,
                    "there is no option " + name
                            + Spelling.nearest(name, command.usage().options().keySet())
                                    .map(near -> " (did you mean " + near + "?)")
                                    .orElse(""));
        }
        if (!command.usage().takesValue(name)) {
            if (option.length > 1) {
                throw misuse(command, name + " takes no value");
            }
            return "";
        }
        if (option.length == 1 && !rest.hasNext()) {
            throw misuse(command, name + " needs a value");
        }
        return option.length > 1 ? option[1] : rest.next();
    }

    private static CommandException misuse(Command command, String problem) {
        return new CommandException(problem + "; usage: " + command.synopsis());
    }
}
