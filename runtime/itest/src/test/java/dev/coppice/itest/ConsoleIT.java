package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.testing.Background;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;

class ConsoleIT {
    private static final String FIRST_CHILD = "#children a";
    private static final String MARKUP = "<img src=x onerror=document.title='ran'>";

    @TempDir
    Path folder;

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    private Launch.Running shell;
    private URI page;
    private String password;

    @BeforeEach
    void start() throws IOException {
        Files.writeString(
                Files.createDirectories(folder.resolve("coppice-data/conf")).resolve("dev.coppice.stores-orders.cfg"),
                "");
        shell = coppice.start("--console", "0", "--set", "lock.timeout=5m");
        String[] words = shell.err().readLine().split(" +", -1);
        page = URI.create(words[1]);
        password = words[5];
    }

    @Test
    void thePageNeedsThePasswordAndEveryPostNeedsTheToken() throws Exception {
        assertThat(page.getHost()).isEqualTo("127.0.0.1");
        assertThat(send(request("admin")).statusCode()).isEqualTo(401);
        String token = send(request(password)).body().replaceFirst("(?s).*data-token=\"([^\"]+)\".*", "$1");
        Supplier<HttpRequest.Builder> swap = () -> request(password)
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString("mechanism=lock&strategy=striped"));

        assertThat(send(swap.get()).statusCode()).isEqualTo(403);
        assertThat(send(swap.get().header("X-Coppice-Token", token).header("Origin", "http://elsewhere.invalid"))
                        .statusCode())
                .isEqualTo(403);
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("per-node");
        for (String form : List.of("action=end&id=1", "action=query&source=/")) {
            assertThat(send(swap.get().POST(HttpRequest.BodyPublishers.ofString(form)))
                            .statusCode())
                    .isEqualTo(403);
        }
        assertThat(send(swap.get().header("X-Coppice-Token", token)).statusCode())
                .isEqualTo(200);
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("striped");
    }

    @Test
    void anOperatorFindsTheirWayAmongAHundredThousandChildren() throws Exception {
        try (Browser browser = new Browser(folder.resolve("browser"))) {
            fillTheStores();
            browser.resize(1360, 1100);
            browser.driver.get(page.toString().replace("//", "//admin:" + password + "@"));
            browser.driver.get(page + "?#path=/odd");

            browser.awaitText("#attributes", MARKUP);
            assertThat(browser.count("#coppice img")).isZero();
            browser.awaitText("#waits", "for /trees/oak");
            assertThat(browser.textOf("#definitions")).contains("plan", "quickTrees", "by_use");
            assertThat(browser.textOf("#charts")).contains("Disk, MB", "Merges so far");
            assertThat(browser.count("#charts section > p")).isEqualTo(browser.count("#charts section"));

            pageBothWays(browser);
            runQueries(browser);
            swapAndTakePictures(browser);
            endTheBlockingTransaction(browser);

            browser.choose("store", "orders");
            browser.awaitText("#children", "first-order");
            assertThat(browser.driver.getCurrentUrl()).endsWith("#store=orders&path=/");
            assertThat((List<?>) browser.driver.executeScript(
                            "return performance.getEntriesByType('resource').map(each => new URL(each.name).host)"))
                    .isNotEmpty()
                    .allMatch(page.getAuthority()::equals);
        }
    }

    private void fillTheStores() throws IOException {
        Files.writeString(
                folder.resolve("meters.csv"),
                IntStream.range(100_000, 200_000)
                        .mapToObj(i -> "m" + i + "," + i % 1000 + "\n")
                        .collect(Collectors.joining("", "id,level\n", "")));
        assertThat(
                        shell.ask(
                                String.join(
                                        "; ",
                                        "store:use orders; store:put /first-order; store:use default",
                                        "store:import meters.csv /meters --key id",
                                        "store:import " + Checkout.ROOT.resolve("examples/trees.csv")
                                                + " /trees --key name",
                                        "store:put /odd note=\"" + MARKUP + "\"",
                                        "meta:create function quick --params years --body 'years < 10'",
                                        "meta:create view quickTrees --on /trees --where 'quick(cycle)'",
                                        "meta:create procedure plan --body 'count(\"quickTrees\")'",
                                        "meta:create index by_use --on /trees --attribute use",
                                        "tx:begin a; store:put /trees/oak cycle:=30",
                                        "tx:begin b; store:put /trees/oak cycle:=40 & coppice:load --seconds 120 --threads 1 --json & echo ready")))
                .isEqualTo("ready");
    }

    private static void pageBothWays(Browser browser) {
        browser.type("path", "/meters\n");
        browser.awaitText(FIRST_CHILD, "m100000");
        for (String step : List.of("Next m100050", "Last m199950", "Previous m199900", "First m100000")) {
            browser.follow(step.substring(0, step.indexOf(' ')));
            browser.awaitText(FIRST_CHILD, step.substring(step.indexOf(' ') + 1));
            assertThat(browser.count("#children a")).isEqualTo(50);
        }
        browser.type("from", "m15\n");
        browser.awaitText(FIRST_CHILD, "m150000");
        browser.follow("Previous");
        browser.awaitText(FIRST_CHILD, "m149950");
        browser.driver.navigate().refresh();
        browser.awaitText(FIRST_CHILD, "m149950");
        browser.driver.navigate().back();
        browser.awaitText(FIRST_CHILD, "m150000");
    }

    private static void runQueries(Browser browser) {
        browser.type("source", "/meters\n");
        browser.awaitText("#plan", "The first 100 rows");
        browser.type("where", "level >\n");
        Background.until(() -> browser.count("#plan .bad") == 1);
        browser.type("source", "/trees");
        browser.type("where", "cycel > 1\n");
        browser.awaitText("#plan", "cycle");
        browser.type("where", "use >= 'a'\n");
        browser.awaitText("#plan", "use index by_use");
        assertThat(browser.textOf("#results")).contains("hazel", "Corylus avellana");
    }

    /** {@code -Dcoppice.samples=25} gives the charts time to fill, for the picture in the README. */
    private static void swapAndTakePictures(Browser browser) throws IOException {
        int samples = Integer.getInteger("coppice.samples", 2);
        IntConsumer awaitSamples = count -> Background.until(() ->
                (Long) browser.driver.executeScript("return document.querySelector('.series')?.points.length ?? 0")
                        >= count);
        awaitSamples.accept(samples);
        browser.choose("lock", "striped");
        browser.awaitText("#charts", "striped");
        awaitSamples.accept(2 * samples);
        browser.screenshot("console.png");

        browser.resize(390, 2400);
        browser.screenshot("console-narrow.png");
        assertThat((Long) browser.driver.executeScript(
                        "return Math.max(...[...document.querySelectorAll('#coppice section')]"
                                + ".map(each => Math.round(each.getBoundingClientRect().right)))"))
                .isLessThanOrEqualTo(390);
        browser.resize(1360, 1100);
    }

    private static void endTheBlockingTransaction(Browser browser) {
        browser.driver.findElement(By.cssSelector("#transactions button")).click();
        browser.driver.switchTo().alert().accept();
        Background.until(() -> !browser.textOf("#waits").contains("for /trees/oak"));
    }

    private HttpRequest.Builder request(String secret) {
        return HttpRequest.newBuilder(page)
                .header(
                        "Authorization",
                        "Basic " + Base64.getEncoder().encodeToString(("admin:" + secret).getBytes(UTF_8)));
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
        return HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .build()
                .send(request.build(), HttpResponse.BodyHandlers.ofString());
    }
}
