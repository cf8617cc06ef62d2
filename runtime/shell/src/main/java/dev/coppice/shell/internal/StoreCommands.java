package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Store;
import dev.coppice.store.Tree;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** The {@code store:} commands that read and write nodes. */
final class StoreCommands {
    private StoreCommands() {}

    static List<Command> all() {
        return List.of(
                new Command(
                        "store:put",
                        "PATH [ASSIGNMENT...]",
                        """
                        Set attributes, and create the node if it is missing
                        name=text stores the text exactly; name:=JSON stores a number, a boolean or a list.""",
                        call -> call.tree().put(call.path(0), call.assignments(1))),
                new Command(
                        "store:get",
                        "PATH [ATTRIBUTE] [--json]",
                        "Show a node's attributes, or the bare value of one",
                        StoreCommands::get),
                new Command(
                        "store:ls", "[PATH] [--limit N] [--json]", "List the children of a node", StoreCommands::list),
                new Command("store:tree", "[PATH] [--depth N] [--json]", "Draw a subtree", StoreCommands::tree),
                new Command("store:count", "PATH [--json]", "Count the children of a node", StoreCommands::count),
                new Command(
                        "store:rm",
                        "PATH [ATTRIBUTE...]",
                        "Remove a subtree, or some attributes of a node",
                        StoreCommands::remove),
                new Command("store:use", "NAME", "Turn to another of the container's named stores", StoreCommands::use),
                new Command(
                        "store:mv",
                        "FROM TO",
                        "Move a subtree, so that TO is its new path",
                        call -> call.tree().move(call.path(0), call.path(1))));
    }

    private static void use(Call call) {
        if (!call.session().transactions().isEmpty()
                || !call.session().statements().isEmpty()) {
            throw new CommandException("end this shell's transactions and close its statements first");
        }
        if (call.services().forStore(call.operand(0)).find(Store.class).isEmpty()) {
            throw new CommandException(
                    "no store named '" + call.operand(0) + "' is running; the usual one is named default");
        }
        call.session().useStore(call.operand(0));
    }

    private static void get(Call call) {
        call.read(tx -> {
            Node node = existing(tx, call);
            call.optionalOperand(1)
                    .ifPresentOrElse(
                            name -> call.out().value(valueOf(node, name)),
                            () -> call.out().properties("attribute", node.attributes()));
        });
    }

    private static Object valueOf(Node node, String attribute) {
        Object value = node.get(attribute);
        if (value == null) {
            throw new CommandException(node.path() + " has no attribute '" + attribute + "'; it has "
                    + node.attributes().keySet().stream().limit(30).toList());
        }
        return value;
    }

    private static void list(Call call) {
        long limit = call.number("--limit", 0, Long.MAX_VALUE, Long.MAX_VALUE);
        call.read(tx -> {
            Stream<Node> children = existing(tx, call).children().stream().limit(limit);
            Table table = call.out().table("name", "attributes");
            children.forEach(child -> table.row(child.name(), child.attributes()));
            table.end();
        });
    }

    private static void tree(Call call) {
        long depth = call.number("--depth", 0, Integer.MAX_VALUE, Integer.MAX_VALUE);
        call.read(tx -> {
            Node top = existing(tx, call);
            if (call.out().isJson()) {
                Table table = call.out().table("path", "attributes");
                visit(
                        top,
                        "",
                        "",
                        depth,
                        (prefix, node) -> table.row(node.path().toString(), node.attributes()));
                table.end();
            } else {
                visit(top, "", "", depth, (prefix, node) -> call.out().line(prefix + label(node, prefix.isEmpty())));
            }
        });
    }

    private static void visit(Node node, String prefix, String indent, long depth, BiConsumer<String, Node> visitor) {
        visitor.accept(prefix, node);
        for (Iterator<Node> children = node.children().iterator(); depth > 0 && children.hasNext(); ) {
            Node child = children.next();
            boolean last = !children.hasNext();
            visit(child, indent + (last ? "└── " : "├── "), indent + (last ? "    " : "│   "), depth - 1, visitor);
        }
    }

    private static String label(Node node, boolean top) {
        String name = top ? node.path().toString() : node.name();
        return node.attributes().isEmpty() ? name : name + "  " + Table.spell(node.attributes());
    }

    private static void count(Call call) {
        call.read(tx -> call.out().value(existing(tx, call).children().count()));
    }

    private static void remove(Call call) {
        Fqn path = call.path(0);
        List<String> attributes = call.operands().stream().skip(1).distinct().toList();
        call.write(tx -> {
            Node node = existing(tx, call);
            if (attributes.isEmpty()) {
                tx.remove(path);
            }
            attributes.forEach(name -> valueOf(node, name));
            attributes.forEach(name -> tx.removeAttribute(path, name));
        });
    }

    private static Node existing(Tree tree, Call call) {
        Node node = tree.get(call.operands().isEmpty() ? Fqn.ROOT : call.path(0));
        if (!node.exists()) {
            throw new CommandException("there is no node " + node.path() + "; store:ls shows what there is");
        }
        return node;
    }
}
