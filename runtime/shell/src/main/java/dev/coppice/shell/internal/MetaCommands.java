package dev.coppice.shell.internal;

import dev.coppice.metadata.HolderInfo;
import dev.coppice.metadata.MetaName;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.support.SettingValues;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** The {@code meta:} commands. */
final class MetaCommands {
    private static final String DEFINITION =
            "index|view|function|procedure|trigger NAME [--on SOURCE] [--attribute A...] [--unique] [--where EXPR] [--params A,B] [--body SCRIPT]";

    private static final Map<String, List<String>> OPTIONS = Map.of(
            "index", List.of("--on", "--attribute", "--unique"),
            "view", List.of("--on", "--where"),
            "function", List.of("--params", "--body"),
            "procedure", List.of("--params", "--body"),
            "trigger", List.of("--on", "--body"));

    private MetaCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "meta:create", DEFINITION, """
                        Define an index, a view, a function, a procedure or a trigger
                          index NAME --on PATH --attribute A [--attribute B]... [--unique]
                          view NAME --on SOURCE --where EXPR
                          function|procedure NAME --params a,b --body SCRIPT
                          trigger NAME --on PATH --body SCRIPT   with before, after, name and path; fail('why') rejects the write""", call -> call.queries().create(definitionOf(call, Map.of()))),
                new Command("meta:alter", DEFINITION, """
                        Change a definition
                        It takes the options of meta:create. Those that are left out keep their values, except --unique.""", MetaCommands::alter),
                new Command(
                        "meta:drop",
                        "NAME [--cascade] [--if-exists]",
                        "Remove a definition, and with --cascade all that use it",
                        MetaCommands::drop),
                new Command("meta:list", "[--json]", "List the definitions", MetaCommands::list),
                new Command(
                        "meta:deps",
                        "NAME [--json]",
                        "List what a definition uses, and what uses it",
                        MetaCommands::dependencies),
                new Command(
                        "meta:locks",
                        "[--json]",
                        "List the statements and changes that hold definitions",
                        MetaCommands::locks),
                new Command("meta:kill", "ID", "Take a prepared statement's locks away", MetaCommands::kill));
    }

    private static void alter(Call call) {
        Map<String, List<String>> old = new HashMap<>(
                optionsOf(find(call.queries().definitions(), call.operand(1)).definition()));
        old.remove("--unique");
        call.queries().alter(definitionOf(call, old));
    }

    private static Definition definitionOf(Call call, Map<String, List<String>> defaults) {
        String kind = SettingValues.choice(
                "the kind", call.operand(0), OPTIONS.keySet().stream().sorted().toList());
        String name = call.operand(1);
        Map<String, List<String>> options = new HashMap<>(defaults);
        call.arguments().values().forEach((option, value) -> {
            if (!OPTIONS.getOrDefault(kind, List.of()).contains(option)) {
                throw new CommandException("this kind takes " + String.join(", ", OPTIONS.getOrDefault(kind, List.of()))
                        + ", not " + option);
            }
            options.put(option, value);
        });
        Function<String, List<String>> values = option -> Optional.ofNullable(options.get(option))
                .orElseThrow(() -> new CommandException(option + " is missing; see --help"));
        UnaryOperator<String> required = option -> values.apply(option).get(0);
        UnaryOperator<String> optional = option -> options.containsKey(option) ? required.apply(option) : "";
        List<String> parameters = Arrays.stream(optional.apply("--params").split(",", -1))
                .map(String::strip)
                .filter(each -> !each.isEmpty())
                .toList();
        return switch (kind) {
            case "index" ->
                new Definition.Index(
                        name,
                        Call.parsePath(required.apply("--on")),
                        values.apply("--attribute"),
                        options.containsKey("--unique"));
            case "view" ->
                new Definition.View(name, Call.parseSource(required.apply("--on")), optional.apply("--where"));
            case "function" -> new Definition.Function(name, parameters, required.apply("--body"));
            case "procedure" -> new Definition.Procedure(name, parameters, required.apply("--body"));
            default -> new Definition.Trigger(name, Call.parsePath(required.apply("--on")), required.apply("--body"));
        };
    }

    private static Map<String, List<String>> optionsOf(Definition definition) {
        Map<String, List<String>> options = new TreeMap<>(Comparator.reverseOrder());
        BiConsumer<String, String> set = (option, value) -> options.put(option, List.of(value));
        if (definition instanceof Definition.Index index) {
            set.accept("--on", index.on().toString());
            options.put("--attribute", index.attributes());
            if (index.unique()) {
                set.accept("--unique", "");
            }
        } else if (definition instanceof Definition.View view) {
            Map.of("--on", view.on(), "--where", view.where()).forEach(set);
        } else if (definition instanceof Definition.Function function) {
            Map.of("--params", String.join(",", function.parameters()), "--body", function.body())
                    .forEach(set);
        } else if (definition instanceof Definition.Procedure procedure) {
            Map.of("--params", String.join(",", procedure.parameters()), "--body", procedure.body())
                    .forEach(set);
        } else if (definition instanceof Definition.Trigger trigger) {
            Map.of("--on", trigger.on().toString(), "--body", trigger.body()).forEach(set);
        }
        return options;
    }

    private static Object shownValue(String option, List<String> values) {
        if (option.equals("--unique")) {
            return true;
        }
        return values.size() == 1 ? values.get(0) : values;
    }

    private static void drop(Call call) {
        if (call.has("--if-exists")
                && call.queries().definitions().stream()
                        .noneMatch(info -> info.definition().name().equals(call.operand(0)))) {
            return;
        }
        List<String> dropped = call.queries().drop(call.operand(0), call.has("--cascade"));
        if (dropped.size() > 1) {
            call.out().message("dropped " + String.join(", ", dropped));
        }
    }

    private static void list(Call call) {
        List<DefinitionInfo> all = call.queries().definitions();
        Table table = call.out().table("name", "kind", "state", "definition");
        for (DefinitionInfo info : all) {
            Map<String, Object> parts = new LinkedHashMap<>();
            optionsOf(info.definition())
                    .forEach((option, values) -> parts.put(option.substring(2), shownValue(option, values)));
            table.row(info.definition().name(), info.definition().kind(), info.isReady() ? "ready" : "building", parts);
        }
        table.end();
    }

    private static void dependencies(Call call) {
        List<DefinitionInfo> all = call.queries().definitions();
        DefinitionInfo start = find(all, call.operand(0));
        Table table = call.out().table("relation", "name", "through");
        follow(all, start, DefinitionInfo::uses, new HashSet<>(), (name, through) -> table.row("uses", name, through));
        follow(
                all,
                start,
                DefinitionInfo::usedBy,
                new HashSet<>(),
                (name, through) -> table.row("used by", name, through));
        table.end();
    }

    private static void follow(
            List<DefinitionInfo> all,
            DefinitionInfo from,
            Function<DefinitionInfo, List<String>> edges,
            Set<String> seen,
            BiConsumer<String, String> found) {
        List<String> fresh = edges.apply(from).stream().filter(seen::add).toList();
        fresh.forEach(name -> found.accept(name, from.definition().name()));
        all.stream()
                .filter(info -> fresh.contains(info.definition().name()))
                .forEach(next -> follow(all, next, edges, seen, found));
    }

    private static DefinitionInfo find(List<DefinitionInfo> all, String name) {
        return all.stream()
                .filter(info -> info.definition().name().equals(name))
                .findFirst()
                .orElseThrow(() -> new CommandException("there is no definition '" + name + "'; meta:list shows them"));
    }

    private static void locks(Call call) {
        List<HolderInfo> holders =
                call.services().require(MetaObjectRegistry.class).holders();
        Table table = call.out().table("id", "holder", "mode", "objects");
        holders.forEach(holder -> table.row(
                holder.id(),
                holder.label(),
                holder.mode(),
                holder.objects().stream()
                        .filter(name -> !name.kind().startsWith("statement"))
                        .map(MetaName::name)
                        .toList()));
        table.end();
    }

    private static void kill(Call call) {
        String word = call.operand(0);
        long id = word.matches("[0-9]{1,18}")
                ? Long.parseLong(word)
                : Optional.ofNullable(call.session().statements().get(word))
                        .map(statement -> statement.id())
                        .orElse(0L);
        if (!call.services().require(MetaObjectRegistry.class).kill(id)) {
            throw new CommandException("there is no statement " + word + "; meta:locks shows them");
        }
    }
}
