package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Follows the tutorial as a reader would, and compares the page with the example's files and with what they print. */
class TutorialIT {
    private static final Path EXAMPLE = Checkout.ROOT.resolve("examples/tutorial");
    private static final String PROMPT = "coppice> ";

    @TempDir
    Path folder;

    @RegisterExtension
    final Launch program = new Launch(() -> folder);

    @RegisterExtension
    final Launch launcher = new Launch(() -> folder);

    @Test
    void thePageShowsEveryFileOfTheExampleWhole() throws IOException {
        List<String> sources = new ArrayList<>();
        try (Stream<Path> files = Files.list(EXAMPLE.resolve("src/main/java/shop"))) {
            for (Path file : files.toList()) {
                sources.add(Files.readString(file));
            }
        }
        assertThat(blocks("java")).containsExactlyInAnyOrderElementsOf(sources);
        assertThat(blocks("properties")).containsExactly(Files.readString(EXAMPLE.resolve("bnd.bnd")));
    }

    @Test
    void thePagesPomNamesTheVersionsThatTheExampleIsBuiltWith() throws IOException {
        List<String> versions = matches("<version>(.*)</version>", String.join("", blocks("xml")));
        String parent = Files.readString(Checkout.ROOT.resolve("pom.xml")).replaceAll("\\s", "");

        assertThat(versions).hasSize(4);
        assertThat(parent)
                .contains(
                        "coppice-parent</artifactId><version>" + versions.get(1) + "<",
                        "component.annotations</artifactId><version>" + versions.get(2) + "<",
                        "<bnd.version>" + versions.get(3) + "<");
    }

    @Test
    void theProgramAndThenTheBundlePrintWhatThePageSays() throws Exception {
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        program.program = List.of(java.toString(), "-cp", System.getProperty("java.class.path"));
        assertThat(List.of(program.run("shop.Main").out())).isEqualTo(blocks("text"));

        Files.copy(
                Checkout.jar("coppice-example-tutorial"),
                Files.createDirectories(folder.resolve("coppice-data/bundles")).resolve("shop.jar"));
        assertThat(blocks("console")).hasSize(2);
        for (String session : blocks("console")) {
            Map<Boolean, List<String>> typed =
                    session.lines().collect(Collectors.partitioningBy(line -> line.startsWith(PROMPT)));
            String commands = String.join("\n", typed.get(true)).replace(PROMPT, "");

            assertThat(launcher.commands(commands).lines()).isEqualTo(typed.get(false));
        }
    }

    private static List<String> blocks(String language) throws IOException {
        return matches(
                "(?s)```" + language + "\n(.*?)```", Files.readString(Checkout.ROOT.resolve("docs/tutorial.md")));
    }

    private static List<String> matches(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
