package dev.coppice.transfer.internal;

import dev.coppice.store.Fqn;
import dev.coppice.store.Savepoint;
import dev.coppice.store.Transaction;
import dev.coppice.store.Tree;
import dev.coppice.support.IoErrors;
import dev.coppice.transfer.ImportOptions;
import dev.coppice.transfer.Observer;
import dev.coppice.transfer.TransferException;
import dev.coppice.transfer.internal.cells.CellException;
import dev.coppice.transfer.internal.shape.Shape;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Objects;
import java.util.zip.ZipException;

/** One import: a reading that checks the whole file, and a reading that writes it. */
public final class Import {
    private static final long KEY_MEMORY = 16 << 20;

    private final Fqn targetPath;
    private final ReadingRules rules;
    private final Observer observer;

    public Import(Fqn target, ImportOptions options, Observer observer) {
        this.targetPath = target;
        this.rules = ReadingRules.parse(options.asMap());
        this.observer = observer;
    }

    /** Imports a file, which may be a pipe or a device. */
    public long run(Path file, Tree tree) {
        try {
            if (Files.isRegularFile(file) || Files.isDirectory(file) || Files.notExists(file)) {
                return run(file, file.toString(), tree);
            }
            try (InputStream in = new FileInputStream(file.toFile())) {
                return run(in, file.toString(), tree);
            }
        } catch (IOException failure) {
            throw cannotImport(file.toString(), failure);
        }
    }

    /** Copies a stream to a temporary file, which can be read twice, and imports that. */
    public long run(InputStream in, String name, Tree tree) {
        try {
            Path copy = Files.createTempFile("coppice-import", null);
            try (Closeable deletion = () -> Files.deleteIfExists(copy)) {
                try (OutputStream out = new FileOutputStream(copy.toFile())) {
                    in.transferTo(out);
                }
                return run(copy, name, tree);
            }
        } catch (IOException failure) {
            throw cannotImport(name, failure);
        }
    }

    private long run(Path path, String name, Tree tree) throws IOException {
        TextFile file = new TextFile(path, name, rules.encoding(), observer);
        try {
            Source source = sourceFor(file);
            Target target = new Target(tree, targetPath, rules.mode(), file, observer);
            BitSet duplicates = check(source, target, file);
            boolean nested = source instanceof JsonSource;
            return write(source, tree, new WritingSink(tree, target, duplicates, nested, file, observer), file);
        } catch (CellException misfit) {
            throw file.error(String.valueOf(misfit.getMessage()));
        } catch (IOException | UncheckedIOException failure) {
            IOException cause = failure instanceof UncheckedIOException e
                    ? Objects.requireNonNull(e.getCause())
                    : (IOException) failure;
            if (cause instanceof CharacterCodingException) {
                throw file.badBytes();
            }
            throw cannotImport(name, cause);
        }
    }

    private Source sourceFor(TextFile file) throws IOException {
        Format format = rules.format() != null ? rules.format() : FormatDetector.detect(file, observer);
        if (rules.at() != null && format != Format.JSON) {
            throw file.error("--at is for JSON documents");
        }
        if (format.isTable()) {
            return new CsvSource(file, format, rules, observer);
        }
        if (rules.columns() != null || rules.delimiter() != null || rules.skipLines() != null) {
            throw file.error("--columns, --delimiter and --skip-lines are for CSV and TSV");
        }
        if (rules.decimal() != null && rules.types().isEmpty()) {
            throw file.error("--decimal is for CSV and TSV, and for fields that --type makes numbers");
        }
        if (format == Format.JSONL && TypedLines.isExport(file)) {
            if (rules.key() != null || rules.text() || !rules.types().isEmpty()) {
                throw file.error(
                        "it is an export, which has its own names and types; leave out --key, --text and --type");
            }
            return new TypedLines(file);
        }
        return new JsonSource(file, format, rules, observer);
    }

    /** Returns the numbers of the records to leave out. */
    private BitSet check(Source source, Target target, TextFile file) throws IOException {
        try (DuplicateKeys keys = new DuplicateKeys(rules.onDuplicate() == ReadingRules.OnDuplicate.LAST, KEY_MEMORY)) {
            source.read(new CheckingSink(file, target, keys, observer), Long::toString);
            Shape shape = source.conclude();
            BitSet duplicates = keys.findDuplicates();
            DuplicateKeys.Clash clash = keys.firstClash();
            if (clash != null && rules.onDuplicate() == ReadingRules.OnDuplicate.FAIL) {
                throw file.error(
                        clash.second().line(),
                        0,
                        "duplicate key '" + clash.first().key() + "', first on line "
                                + clash.first().line() + "; use --on-duplicate first or last");
            }
            target.admit(shape);
            if (clash != null) {
                observer.notice("records left out for a duplicate key: " + duplicates.cardinality());
            }
            file.checkUnchanged();
            return duplicates;
        }
    }

    private long write(Source source, Tree tree, WritingSink sink, TextFile file) throws IOException {
        Savepoint start = tree instanceof Transaction tx ? tx.savepoint() : null;
        try {
            long records = sink.write(source);
            file.checkUnchanged();
            sink.finish();
            return records;
        } catch (IOException | RuntimeException | Error failure) {
            if (tree instanceof Transaction tx && start != null) {
                if (tx.isOpen()) {
                    tx.rollback(start);
                }
            } else if (!sink.describeCommitted().isEmpty()) {
                observer.notice(sink.describeCommitted());
            }
            throw failure;
        }
    }

    private static TransferException cannotImport(String name, IOException failure) {
        String reason = failure instanceof ZipException || failure instanceof EOFException
                ? "its gzip data is damaged or cut short"
                : IoErrors.describe(failure);
        return new TransferException("cannot import " + name + ": " + reason, failure);
    }
}
