package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.coppice.support.AtomicFile;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;

/** A file of properties in UTF-8, whose keys ignore letter case. Setting one leaves the user's comments and other lines as they are. */
final class CfgFile {
    private CfgFile() {}

    static Map<String, String> read(Path file) throws IOException {
        try {
            return parse(textOf(file));
        } catch (IllegalArgumentException badEscape) {
            throw new IOException(file + " has a malformed \\u escape; write a backslash twice", badEscape);
        }
    }

    static void set(Path file, String name, String value) throws IOException {
        String assignment =
                name + " = " + value.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r") + "\n";
        StringBuilder text = new StringBuilder();
        boolean written = false;
        // A line that ends in a backslash goes on in the next.
        for (String line : textOf(file).split("(?<=\\n)(?<![^\\\\]\\\\\\r?\\n)", -1)) {
            if (!parse(line).containsKey(name)) {
                text.append(line).append(line.isEmpty() || line.endsWith("\n") ? "" : "\n");
            } else if (!written) {
                text.append(assignment);
                written = true;
            }
        }
        byte[] content = text.append(written ? "" : assignment).toString().getBytes(UTF_8);
        AtomicFile.replace(file, out -> out.write(content));
    }

    private static String textOf(Path file) throws IOException {
        return Files.exists(file) ? new String(Files.readAllBytes(file), UTF_8).replaceFirst("^\uFEFF", "") : "";
    }

    private static Map<String, String> parse(String text) throws IOException {
        Properties properties = new Properties();
        properties.load(new StringReader(text));
        Map<String, String> values = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties
                .stringPropertyNames()
                .forEach(name -> values.put(name, properties.getProperty(name).strip()));
        return values;
    }
}
