package dev.coppice.shell.internal;

import dev.coppice.query.Row;
import dev.coppice.shell.internal.command.Call;
import dev.coppice.shell.internal.command.Command;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.shell.internal.command.Listing;
import dev.coppice.shell.internal.command.Page;
import dev.coppice.shell.internal.command.ProgressBar;
import dev.coppice.shell.internal.command.Table;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.store.Fqn;
import dev.coppice.store.Node;
import dev.coppice.store.Nodes;
import dev.coppice.store.Store;
import dev.coppice.store.StoreException;
import dev.coppice.store.Tree;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The {@code store:} commands that read and write nodes. */
final class StoreCommands {
    private StoreCommands() {}

    static List<Command> all() {
        return List.of(
                new Command("store:put", "PATH [ASSIGNMENT...] [--expire WHEN]", """
                        Set attributes, and create the node if it is missing
                        name=text stores the text exactly; name:=JSON stores a number, a boolean or a list.
                        --expire has the node removed with its subtree after a time such as 10m, or at an instant.""", StoreCommands::put),
                new Command("store:add", "PATH NAME DELTA", """
                        Add to a number, which starts at 0
                        An add never conflicts with another. DELTA may be negative, or have a fraction, which stays exact.""", StoreCommands::add),
                new Command(
                        "store:next",
                        "SEQUENCE [--json]",
                        "Show a name that the sequence has never given; later ones sort after it",
                        call -> call.out().value(call.tree().nextName(call.operand(0)))),
                new Command("store:expire", "PATH [WHEN] [--json]", """
                        Set, lift or show the deadline at which a node is removed with its subtree
                        WHEN is a time such as 90s, 10m or 7d, an instant such as 2030-01-01T00:00:00Z, or never.""", StoreCommands::expire),
                new Command(
                        "store:get",
                        "PATH [ATTRIBUTE] [--json]",
                        "Show a node's attributes, or the bare value of one",
                        StoreCommands::get),
                new Command(
                        "store:ls",
                        "[PATH] [--reverse] [--limit N] " + Listing.OPTIONS + " [--json]",
                        "List the children of a node",
                        StoreCommands::list),
                new Command(
                        "store:tree",
                        "[PATH] [--depth N] " + Page.OPTIONS + " [--json]",
                        "Draw a subtree",
                        StoreCommands::tree),
                new Command("store:count", "PATH [--json]", "Count the children of a node", StoreCommands::count),
                new Command("store:rm", "PATH [ATTRIBUTE...] [--in-batches]", """
                        Remove a subtree, or some attributes of a node
                        --in-batches removes a subtree of any size in many commits, leaves first. If it is cut off, run it again.""", StoreCommands::remove),
                new Command("store:use", "NAME", "Turn to another of the container's named stores", StoreCommands::use),
                new Command(
                        "store:mv",
                        "FROM TO",
                        "Move a subtree, so that TO is its new path",
                        call -> call.tree().move(call.path(0), call.path(1))));
    }

    private static void put(Call call) {
        Fqn path = call.path(0);
        Map<String, Object> attributes = call.assignments(1);
        Optional<Expiry> deadline = call.option("--expire").map(Expiry::parse);
        if (deadline.isEmpty()) {
            call.tree().put(path, attributes);
            return;
        }
        call.write(tx -> {
            tx.put(path, attributes);
            deadline.get().applyTo(tx, path);
        });
    }

    private static void add(Call call) {
        String text = call.operand(2);
        if (!text.matches("[+-]?[0-9]{1,100}(\\.[0-9]{1,100})?")) {
            throw new CommandException("cannot add '" + text + "': use a number such as 1, -5 or 0.25");
        }
        BigDecimal delta = new BigDecimal(text);
        boolean isLong = delta.scale() == 0 && delta.unscaledValue().bitLength() < Long.SIZE;
        call.tree().add(call.path(0), call.operand(1), isLong ? (Number) delta.longValueExact() : delta);
    }

    private static void expire(Call call) {
        Optional<Expiry> deadline = call.optionalOperand(1).map(Expiry::parse);
        if (deadline.isEmpty()) {
            call.read(tx -> call.out()
                    .value(existing(tx, call).deadline().map(Instant::toString).orElse(Expiry.NEVER)));
        } else {
            call.write(tx -> deadline.get().applyTo(tx, existing(tx, call).path()));
        }
    }

    private static void use(Call call) {
        if (!call.session().transactions().isEmpty()
                || !call.session().statements().isEmpty()) {
            throw new CommandException("end this shell's transactions and close its statements first");
        }
        Services named = call.services().forStore(call.operand(0));
        if (named.find(Store.class).isEmpty()) {
            List<String> reasons = named.storeProblems();
            throw new CommandException("no store named '" + call.operand(0) + "' is running; "
                    + (reasons.isEmpty() ? "the usual one is named default" : String.join("; ", reasons)));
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
        Listing listing = new Listing(call);
        call.read(tx -> {
            Nodes children = existing(tx, call).children();
            Stream<Node> inOrder = (call.has("--reverse") ? children.reversed() : children).stream();
            listing.print(
                    inOrder.map(child -> new Row(child.path(), child.attributes()))
                            .iterator(),
                    tx,
                    false);
        });
    }

    private static void tree(Call call) {
        long depth = call.number("--depth", 0, Integer.MAX_VALUE, Integer.MAX_VALUE);
        Page page = new Page(call);
        call.read(tx -> {
            TreeDrawing lines = new TreeDrawing(existing(tx, call), depth);
            if (call.out().isJson()) {
                Table table = call.out().table("path", "attributes");
                page.show(
                        lines,
                        line -> table.row(
                                line.node().path().toString(), line.node().attributes()));
                table.end();
            } else {
                page.show(
                        lines,
                        line -> call.out()
                                .line(line.branches()
                                        + label(line.node(), line.branches().isEmpty())));
            }
            page.end();
        });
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
        if (call.has("--in-batches")) {
            removeInBatches(call, path, attributes);
            return;
        }
        call.write(tx -> {
            Node node = existing(tx, call);
            if (attributes.isEmpty()) {
                tx.remove(path);
            }
            attributes.forEach(name -> valueOf(node, name));
            attributes.forEach(name -> tx.removeAttribute(path, name));
        });
    }

    private static void removeInBatches(Call call, Fqn path, List<String> attributes) {
        if (!attributes.isEmpty()) {
            throw new CommandException("--in-batches removes a subtree, not attributes");
        }
        if (call.session().current().isPresent()) {
            throw new CommandException("--in-batches commits as it goes; end the current transaction first");
        }
        existing(call.store(), call);
        long removed;
        try {
            removed = call.store().removeInBatches(path, new ProgressBar(call.out()).labelled("removing"));
        } catch (CommandException | StoreException failure) {
            call.out().message("note: part of " + path + " may be removed; run the command again to finish");
            throw failure;
        }
        call.out().message("removed " + removed + (removed == 1 ? " node" : " nodes"));
    }

    private static Node existing(Tree tree, Call call) {
        Node node = tree.get(call.operands().isEmpty() ? Fqn.ROOT : call.path(0));
        if (!node.exists()) {
            throw new CommandException("there is no node " + node.path() + "; store:ls shows what there is");
        }
        return node;
    }
}
