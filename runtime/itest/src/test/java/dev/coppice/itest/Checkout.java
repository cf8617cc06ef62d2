package dev.coppice.itest;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Where the build has put things. */
final class Checkout {
    static final Path ROOT = Path.of(System.getProperty("coppice.checkout")).normalize();
    static final Path HOME = ROOT.resolve("runtime/launcher/target/home");

    private Checkout() {}

    /** A jar that the build fetches for these tests alone. */
    static Path fetched(String artifact) {
        return ROOT.resolve("runtime/itest/target/dependency/" + artifact + ".jar");
    }

    /** Finds a bundle of the launcher, or an example, by its artifact id. */
    static Path jar(String artifact) {
        Path example = ROOT.resolve("examples/" + artifact.replace("coppice-example-", "") + "/target");
        return find(Files.isDirectory(example) ? example : HOME.resolve("export/coppice"), artifact);
    }

    /** Finds a bundle that the launcher installs only for its web console. */
    static Path consoleJar(String artifact) {
        return find(HOME.resolve("console"), artifact);
    }

    private static Path find(Path folder, String artifact) {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.getFileName()
                            .toString()
                            .matches(Pattern.quote(artifact) + "(-[0-9][0-9.]*(-SNAPSHOT)?)?\\.jar"))
                    .findFirst()
                    .orElseThrow(() -> new AssertionError("no jar of " + artifact));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
