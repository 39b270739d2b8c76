using Microsoft.Playwright;

namespace Delphi.BrowserTests.Dashboard;

/// <summary>The dashboard's tests run one at a time, so that they can share an app and a browser.</summary>
[CollectionDefinition(nameof(DashboardFixtures))]
public sealed class DashboardFixtures : ICollectionFixture<DashboardApp>, ICollectionFixture<Chromium>;

/// <summary>One browser, started when the first needs it: Playwright's own Chromium, or else the machine's.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly string[] Programs = ["chromium", "chromium-browser", "google-chrome"];

    private readonly Lazy<Task<(IPlaywright Driver, IBrowser? Browser)>> _started = new(StartAsync);

    /// <summary>Skips the test if there is no browser.</summary>
    internal async Task<Tab> OpenAsync(Uri address, BrowserNewContextOptions? options = null)
    {
        var browser = (await _started.Value).Browser;
        Assert.SkipWhen(browser is null, "There is no Chromium. Install the package chromium, or run Playwright's 'install chromium'.");
        options ??= new();
        (options.BaseURL, options.ViewportSize) = (address.ToString(), options.ViewportSize ?? new() { Width = 1400, Height = 900 });
        var context = await browser!.NewContextAsync(options);
        context.SetDefaultTimeout((float)RunWaits.MaxWait.TotalMilliseconds);
        return new(await context.NewPageAsync());
    }

    public async ValueTask DisposeAsync()
    {
        if (_started is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            var (driver, browser) = await _started.Value;
            await (browser?.CloseAsync() ?? Task.CompletedTask);
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser?)> StartAsync()
    {
        var driver = await Playwright.CreateAsync();
        Assertions.SetDefaultExpectTimeout((float)RunWaits.MaxWait.TotalMilliseconds);
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var program = Programs.SelectMany(_ => folders, (name, folder) => Path.Join(folder, name))
            .Prepend(driver.Chromium.ExecutablePath).FirstOrDefault(File.Exists);

        // No name resolves, so neither a page nor the browser itself can reach beyond this machine.
        string[] arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost", "--no-proxy-server"];
        return (driver, program is null ? null : await driver.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = arguments }));
    }
}
