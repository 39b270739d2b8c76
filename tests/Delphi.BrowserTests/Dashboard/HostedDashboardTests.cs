using System.Diagnostics;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.BrowserTests.Dashboard;

[Collection(nameof(DashboardFixtures))]
public sealed class HostedDashboardTests(Chromium chromium)
{
    [Fact]
    public async Task The_Functions_app_serves_it_live()
    {
        await using var api = await FunctionsApi.StartAsync();
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "await_reply", "{}");

        await using var tab = await chromium.OpenAsync(new(api.Http.BaseAddress!, "dashboard/"));
        await tab.SignInAsync(run["/api/".Length..]);
        await tab.SeeAsync("#drawing", "Awaiting signal");
        await api.PostAsync($"{run}/signals/reply", "\"from afar\"");

        await tab.SeeAsync("#output", "from afar");
    }

    [Fact]
    public async Task The_link_that_Delphi_Local_prints_signs_in_and_leaves_no_secret_in_the_address_or_the_log()
    {
        var program = Repository.LocalApp;
        await using var tab = await chromium.OpenAsync(new("http://127.0.0.1"));
        using var local = Process.Start(new ProcessStartInfo("dotnet", [program, "--urls", "http://127.0.0.1:0"])
        {
            RedirectStandardOutput = true,
            Environment =
            {
                ["ConnectionStrings__Platform"] = await TestPostgres.CreateDatabaseAsync(),
                ["Delphi__AdminKey"] = ApiHost.AdminKey,
                ["Logging__LogLevel__Microsoft.AspNetCore.Hosting.Diagnostics"] = "Information",
            },
        })!;
        try
        {
            using var timeout = new CancellationTokenSource(RunWaits.MaxWait);
            string line;
            do
            {
                line = await local.StandardOutput.ReadLineAsync(timeout.Token) ?? throw new EndOfStreamException("Delphi.Local printed no link.");
            }
            while (!line.StartsWith("Dashboard: ", StringComparison.Ordinal));
            var (link, log) = (line["Dashboard: ".Length..], local.StandardOutput.ReadToEndAsync());

            // Checked here because the Functions worker adds MVC, which has Razor services of its own.
            Assert.False(HasLoadedRazor(local.Id));
            await tab.GoAsync(link);
            Assert.True(HasLoadedRazor(local.Id));
            await tab.FollowAsync("acme");
            await tab.SeeAsync("#by-workflow", "order");
            await tab.Page.GoBackAsync();
            await tab.Page.GoBackAsync();
            local.Kill();

            var seen = tab.Page.Url + await log;
            Assert.Contains("/api/dashboard/sign-in", await log);
            Assert.DoesNotContain(link.Split("#key=")[1], seen);
            Assert.DoesNotContain(ApiHost.AdminKey, link + seen);
        }
        finally
        {
            local.Kill();
        }
    }

    private static bool HasLoadedRazor(int processId)
    {
        using var process = Process.GetProcessById(processId);
        return process.Modules.Cast<ProcessModule>().Any(module => module.ModuleName == "Microsoft.AspNetCore.Components.dll");
    }
}
