package dev.coppice.store.internal.component;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import java.io.File;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;

/**
 * Remembers where a store of one name had its data, so that a lost, late or mistaken configuration is noticed at the next
 * start. It is only a safeguard: a store opens even if the note cannot be read or written.
 */
final class LastPlace {
    private static final System.Logger LOG = System.getLogger(LastPlace.class.getName());

    /** The framework property that names the folder of the notes, for containers that do not keep bundles' data. */
    private static final String STATE_FOLDER = "dev.coppice.stateFolder";

    /** A place, and whether a configuration chose it. */
    record Note(Place place, boolean chosen) {}

    /** Null in a framework with no file system. */
    private final @Nullable Path file;

    LastPlace(BundleContext context, String storeName) {
        String configured = context.getProperty(STATE_FOLDER);
        File folder = configured == null ? context.getDataFile("") : new File(configured);
        this.file = folder == null ? null : folder.toPath().resolve(storeName + ".place");
    }

    Optional<Note> read() {
        try {
            if (file != null && Files.exists(file)) {
                String[] lines = Files.readString(file).split("\n", 3);
                if (lines.length == 3) {
                    return Optional.of(new Note(new Place(lines[1], Path.of(lines[2])), lines[0].equals("chosen")));
                }
            }
        } catch (IOException | InvalidPathException failure) {
            LOG.log(Level.INFO, "cannot read " + file + ": " + failure.getMessage());
        }
        return Optional.empty();
    }

    void write(Note note) {
        if (file == null || read().equals(Optional.of(note))) {
            return;
        }
        String text = String.join(
                "\n",
                note.chosen ? "chosen" : "default",
                note.place.storage(),
                note.place.folder().toString());
        try {
            Files.createDirectories(file.toAbsolutePath().getParent());
            AtomicFile.replace(file, out -> out.write(text.getBytes(UTF_8)));
        } catch (IOException failure) {
            LOG.log(Level.INFO, "cannot write " + file + ": " + IoErrors.describe(failure));
        }
    }

    /** Deletes the note, if it is about this place. */
    void forget(Place place) {
        try {
            if (file != null && read().filter(note -> note.place.equals(place)).isPresent()) {
                Files.delete(file);
            }
        } catch (IOException failure) {
            LOG.log(Level.INFO, "cannot delete " + file + ": " + IoErrors.describe(failure));
        }
    }
}
