package dev.coppice.example.snippets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.embed.Coppice;
import dev.coppice.lock.LockInfo;
import dev.coppice.store.Fqn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SnippetsTest {
    @AutoClose
    private final Coppice coppice = Coppice.inMemory();

    @TempDir
    Path folder;

    @Test
    void theReadmesProgramFindsItsRecordAgainAtTheNextRun() throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        for (int age = 1; age <= 2; age++) {
            Process run = new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), Garden.class.getName())
                    .directory(folder.toFile())
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start();
            assertThat(run.inputReader().lines()).containsExactly("Plant[latin=Fraxinus excelsior, age=" + age + "]");
            assertThat(run.waitFor()).isZero();
        }
    }

    @Test
    void theManualsStoreExamplesGiveTheirResults() {
        try (Coppice first = Snippets.builder(folder)) {
            assertThat(first.locks().status().strategy()).isEqualTo("striped");
            first.store().put(Fqn.of("accounts", "ann"), "balance", 90);
        }
        try (Coppice reopened =
                Coppice.open(folder).set("store.cache.heap", "1m").set("lock.strategy", "striped")) {
            assertThat(Snippets.transactions(reopened.store())).isEqualTo(90);
            assertThatThrownBy(() -> Coppice.open(folder)).hasMessageContaining("in use");
            assertThatThrownBy(() -> reopened.set("store.colour", "red")).hasMessageContaining("store.colour");
        }
        IntStream.of(5, 20, 40).forEach(age -> coppice.store().put(Fqn.of("trees", "t" + age), "age", age));
        assertThat(Snippets.queries(coppice.queries())).containsExactly("t40", "t20");
    }

    @Test
    void theRecordExamplesGiveTheirResults() {
        assertThat(RecordSnippets.customers(coppice.store(), coppice.queries())).containsExactly("Ann", "Ann");
        coppice.store().put(Fqn.of("prices", "tea"), Map.of("amount", 3, "currency", "EUR"));
        assertThat(RecordSnippets.prices(coppice.store()).get("tea")).hasToString("Price[amount=3, currency=EUR]");
    }

    @Test
    void eachMechanismsExampleRunsWithoutAStore() throws IOException {
        List<LockInfo> held = new ArrayList<>();
        Snippets.locks(coppice.locks(), () -> held.addAll(coppice.locks().locks()));
        assertThat(held).containsExactly(new LockInfo("reports/2026", "nightly report", List.of()));

        Path old = Files.writeString(folder.resolve("old"), "a\nb\n");
        assertThat(Snippets.cycles(coppice.cycles(), new AtomicReference<>(old), folder.resolve("new")))
                .isEqualTo(2);
        assertThat(old).doesNotExist();

        assertThat(Snippets.prefetch(coppice.prefetch(), List::of)).isEqualTo(45);

        Map<String, String> texts = new HashMap<>(Map.of("letter", "Hello. {footer}", "footer", "Bye"));
        assertThat(Snippets.metadata(coppice.add(new Templates(texts)).registry(), texts))
                .isEqualTo("Hello. Yours, Ann");
    }

    @Test
    void everyJavaExampleInTheManualIsCodeOfThisModuleOrOfTheTutorial() throws IOException {
        String code = squeezed(textOf(Path.of("src/main/java")) + textOf(Path.of("../tutorial/src/main/java")));
        List<String> examples = Pattern.compile("(?s)```java\n(.*?)```")
                .matcher(textOf(Path.of("../../README.md")) + textOf(Path.of("../../docs")))
                .results()
                .map(block -> block.group(1))
                .toList();
        assertThat(examples)
                .hasSizeGreaterThan(6)
                .allSatisfy(example ->
                        assertThat(code.contains(squeezed(example))).as(example).isTrue());
    }

    private static String textOf(Path top) throws IOException {
        StringBuilder text = new StringBuilder();
        try (Stream<Path> files = Files.walk(top)) {
            for (Path file : files.filter(each -> each.toString().matches(".*\\.(java|md)"))
                    .toList()) {
                text.append(Files.readString(file));
            }
        }
        return text.toString();
    }

    private static String squeezed(String code) {
        return code.replaceAll("//[^\n]*|\\s", "");
    }
}
