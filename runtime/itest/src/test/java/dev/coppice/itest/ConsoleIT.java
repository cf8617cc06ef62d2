package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.coppice.testing.Background;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

class ConsoleIT {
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
        shell = coppice.start("--console", "0", "--set", "lock.timeout=5m");
        String[] words = shell.err().readLine().split(" +", -1);
        page = URI.create(words[1]);
        password = words[5];
    }

    @Test
    void itNeedsThePasswordAndChangesNeedTheToken() throws Exception {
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
        assertThat(send(swap.get().header("X-Coppice-Token", token)).statusCode())
                .isEqualTo(200);
        assertThat(shell.ask("coppice:config lock.strategy")).isEqualTo("striped");
    }

    @Test
    void aBrowserShowsTheTreeTheGraphsAndASwap() throws Exception {
        Optional<File> driver = onPath("chromedriver");
        Optional<File> chromium = onPath("chromium");
        assumeTrue(driver.isPresent() && chromium.isPresent(), "chromium and chromedriver are not on the PATH");
        shell.ask(
                "store:import " + Checkout.ROOT.resolve("examples/trees.csv")
                        + " /trees --key name; store:put /odd note=\"" + MARKUP + "\"; "
                        + "meta:create function quick --params years --body 'years < 10'; meta:create view quickTrees --on /trees --where 'quick(cycle)'; "
                        + "meta:create procedure plan --body 'count(\"quickTrees\")'; meta:create index by_use --on /trees --attribute use; "
                        + "tx:begin a; store:put /trees/oak cycle:=30; tx:begin b; store:put /trees/oak cycle:=40 & coppice:load --seconds 120 --json & echo ready");
        ChromeDriver browser = open(driver.get(), chromium.get());
        try {
            browser.get(page.toString().replace("//", "//admin:" + password + "@"));
            browser.get(page.toString());
            Function<String, String> textOf = id ->
                    (String) browser.executeScript("return document.getElementById(arguments[0]).textContent", id);
            Consumer<String> click = name -> Background.until(() -> (Boolean) browser.executeScript(
                    "const b = [...document.querySelectorAll('#coppice button')].find(b => b.textContent == arguments[0]); b?.click(); return !!b",
                    name));
            IntConsumer awaitSamples = count -> Background.until(() ->
                    (Long) browser.executeScript("return document.querySelector('.series').points.length") >= count);

            click.accept("odd");
            Background.until(() -> textOf.apply("attributes").contains(MARKUP));
            assertThat(browser.findElements(By.cssSelector("#coppice img"))).isEmpty();
            Background.until(() -> textOf.apply("waits").contains("for /trees/oak"));
            assertThat(textOf.apply("definitions")).contains("plan", "quickTrees", "by_use");

            awaitSamples.accept(Integer.getInteger("coppice.samples", 2));
            browser.findElement(By.name("cycle")).sendKeys("mini");
            Background.until(() -> textOf.apply("charts").contains("mini"));
            assertThat((List<?>) browser.executeScript(
                            "return performance.getEntriesByType('resource').map(each => new URL(each.name).host)"))
                    .isNotEmpty()
                    .allMatch(page.getAuthority()::equals);

            List.of("/", "trees", "hazel").forEach(click);
            awaitSamples.accept(2 * Integer.getInteger("coppice.samples", 2));
            Files.write(
                    Checkout.ROOT.resolve("runtime/itest/target/console.png"),
                    browser.getScreenshotAs(OutputType.BYTES));
        } finally {
            browser.quit();
        }
    }

    private ChromeDriver open(File driver, File chromium) {
        ChromeOptions options = new ChromeOptions()
                .setBinary(chromium)
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--window-size=1360,800",
                        "--user-data-dir=" + folder.resolve("browser"));
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        return new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(driver).build(), options);
    }

    private static Optional<File> onPath(String program) {
        return Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
                .map(place -> new File(place, program))
                .filter(File::canExecute)
                .findFirst();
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
