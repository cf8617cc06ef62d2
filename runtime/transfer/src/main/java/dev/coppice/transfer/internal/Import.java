package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.support.IoErrors;
import dev.coppice.transfer.ImportOptions;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.TransferException;
import dev.coppice.transfer.internal.ReadingRules.OnDuplicate;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.BitSet;

/** One import: a reading that checks the whole file, and a reading that writes it. */
public final class Import {
    private static final long KEY_MEMORY = 16 << 20;

    private final Path path;
    private final Fqn target;
    private final ReadingRules rules;
    private final Observer observer;

    public Import(Path path, Fqn target, ImportOptions options, Observer observer) {
        this.path = path;
        this.target = target;
        this.rules = ReadingRules.parse(options.asMap());
        this.observer = observer;
    }

    public long into(Tree tree) {
        try {
            TextFile file = new TextFile(path, rules.encoding, observer);
            try {
                Source source = sourceFor(file);
                BitSet losers = check(source, file);
                return write(source, tree, new WritingSink(tree, target, losers, file, observer), file);
            } catch (IOException | UncheckedIOException failure) {
                IOException cause = failure instanceof UncheckedIOException e ? e.getCause() : (IOException) failure;
                if (cause instanceof CharacterCodingException) {
                    throw file.badBytes();
                }
                throw new IOException(cause == null ? failure.toString() : IoErrors.describe(cause), failure);
            }
        } catch (IOException failure) {
            throw new TransferException("cannot import " + path + ": " + IoErrors.describe(failure), failure);
        }
    }

    private Source sourceFor(TextFile file) throws IOException {
        Format format = rules.format != null
                ? rules.format
                : Format.byExtension(path)
                        .orElseThrow(
                                () -> file.error("its extension is unknown; use --format csv, tsv, json or jsonl"));
        if (rules.at != null && format != Format.JSON) {
            throw file.error("--at is for JSON documents");
        }
        if (format.isTable()) {
            return new CsvSource(file, format, rules, observer);
        }
        if (rules.columns != null || rules.delimiter != null || rules.decimalComma != null || rules.skipLines != null) {
            throw file.error("--columns, --delimiter, --decimal and --skip-lines are for CSV and TSV");
        }
        return new JsonSource(file, format, rules);
    }

    /** Returns the numbers of the records to leave out. */
    private BitSet check(Source source, TextFile file) throws IOException {
        try (DuplicateKeys keys = new DuplicateKeys(rules.onDuplicate == OnDuplicate.LAST, KEY_MEMORY)) {
            source.read(new CheckingSink(file, target, keys, observer));
            source.conclude();
            BitSet losers = keys.findLosers();
            DuplicateKeys.Clash clash = keys.firstClash();
            if (clash != null && rules.onDuplicate == OnDuplicate.FAIL) {
                throw file.error(
                        clash.second().line(),
                        0,
                        "duplicate key '" + clash.first().key() + "', first on line "
                                + clash.first().line() + "; use --on-duplicate first or last");
            }
            if (clash != null) {
                observer.notice("records left out for a duplicate key: " + losers.cardinality());
            }
            file.checkUnchanged();
            return losers;
        }
    }

    private long write(Source source, Tree tree, WritingSink sink, TextFile file) throws IOException {
        Savepoint start = tree instanceof Transaction tx ? tx.savepoint() : null;
        try {
            source.read(sink);
            file.checkUnchanged();
            return sink.finish();
        } catch (IOException | RuntimeException failure) {
            if (tree instanceof Transaction tx && start != null) {
                if (tx.isOpen()) {
                    tx.rollback(start);
                }
            } else if (sink.nodesWritten() > 0) {
                observer.notice("the first " + sink.nodesWritten() + " nodes are committed; importing again is safe");
            }
            throw failure;
        }
    }
}
