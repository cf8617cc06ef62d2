package dev.coppice.query.internal;

import dev.coppice.metadata.Attachment;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.internal.catalog.Catalog;
import dev.coppice.query.internal.edit.Editor;
import dev.coppice.query.internal.index.Index;
import dev.coppice.query.internal.index.Indexes;
import dev.coppice.store.Isolation;
import dev.coppice.store.Store;
import dev.coppice.store.Transaction;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Lists definitions, and runs their changes in the caller's transaction or in one of their own. */
final class Definitions {
    private record Info(Definition definition, boolean isReady, List<String> uses, List<String> usedBy)
            implements DefinitionInfo {}

    private final Store store;
    private final MetaObjectRegistry registry;
    private final Indexes indexes;
    private final Users users;
    private final BiFunction<Transaction, Attachment, Editor> editors;

    Definitions(
            Store store,
            MetaObjectRegistry registry,
            Indexes indexes,
            Users users,
            BiFunction<Transaction, Attachment, Editor> editors) {
        this.store = store;
        this.registry = registry;
        this.indexes = indexes;
        this.users = users;
        this.editors = editors;
    }

    void define(Caller caller, Definition definition, boolean replacing) {
        write(caller, editor -> editor.define(definition, replacing));
    }

    /** Looks before it takes the definition's lock, which would wait for everybody who is using it. */
    void ensure(Caller caller, Definition definition) {
        if (caller.transaction() == null) {
            store.refresh();
        }
        if (!caller.read(store, tx -> new Catalog(tx).has(definition))) {
            write(caller, editor -> editor.ensure(definition));
        }
    }

    /** Has an editor store a definition, and builds the index that it returns, if any. */
    private void write(Caller caller, Function<Editor, Optional<Index>> step) {
        if (caller.transaction() == null) {
            edit(caller, (tx, editor) -> {
                        Optional<Index> index = step.apply(editor);
                        index.ifPresent(created -> indexes.add(tx, created));
                        return index;
                    })
                    .ifPresent(indexes::build);
        } else {
            edit(caller, (tx, editor) -> {
                step.apply(editor).ifPresent(index -> indexes.addAndBuildAtCommit(tx, index));
                return true;
            });
        }
    }

    List<String> drop(Caller caller, String name, boolean cascade) {
        return edit(caller, (tx, editor) -> editor.drop(name, cascade));
    }

    /** Drops an index, unless its name has passed to another version. */
    void drop(Index index) {
        edit(Caller.ANONYMOUS, (tx, editor) -> {
            tx.getForUpdate(Catalog.pathOf(index.name()));
            return index.isDefinedIn(tx) ? editor.drop(index.name(), false) : List.of();
        });
    }

    List<DefinitionInfo> list(Caller caller) {
        return caller.read(store, tx -> {
            List<Catalog.Entry> all = new Catalog(tx).all();
            return all.stream()
                    .<DefinitionInfo>map(entry -> new Info(
                            entry.definition(),
                            Index.of(entry)
                                    .map(index -> indexes.isReady(tx, index))
                                    .orElse(true),
                            entry.uses(),
                            Catalog.usersOf(entry.name(), all)))
                    .toList();
        });
    }

    private <T> T edit(Caller caller, BiFunction<Transaction, Editor, T> work) {
        return caller.write(store, Isolation.READ_COMMITTED, tx -> {
            Attachment user = users.enter(tx, caller.user(registry));
            try {
                return work.apply(tx, editors.apply(tx, user));
            } finally {
                users.leave(tx);
            }
        });
    }
}
