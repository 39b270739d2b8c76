using Delphi.FunctionsHost.Invocations;

namespace Delphi.IntegrationTests.Functions;

public sealed class LongStepTests
{
    [Fact]
    public async Task A_step_outlasts_the_HTTP_cutoff_and_its_drains_budget_and_runs_once()
    {
        await using var app = await TimerApp.StartAsync(
            new() { ["Delphi__Dispatch__Budget"] = "00:00:04" }, options: new() { HttpCutoff = TimeSpan.FromSeconds(5), CancelAtHttpCutoff = true });
        await using var client = await StartClientAsync(app);
        var run = await StartOrderAsync(client);
        await using (var stock = await app.HoldStockAsync())
        {
            var blocked = TenantHost.UntilBlockedByAsync(app.Platform, stock);

            // On a slow machine a dispatch may be cut, or spend its budget, before it has claimed anything.
            do
            {
                await ((Task)app.PostAsync("dispatch/worker", """{"tenantId":"acme"}"""))
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            }
            while (!blocked.IsCompleted);

            await blocked;
            Assert.Contains(app.Host.Invocations, call => call is { FunctionName: "DelphiDispatch", IsRunning: true });
        }

        await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
        var step = (await run.GetAsync()).Step("reserve_stock");
        Assert.Equal((StepStatus.Completed, 1), (step.Status, step.Attempts));
        await client.SettleAsync();
        Assert.Equal("acme", await app.CompletedAsync());
    }

    [Theory]
    [InlineData("DelphiDispatch")]
    [InlineData("DelphiWake")]
    public async Task An_invocation_that_nears_its_timeout_gives_back_what_it_holds(string function)
    {
        // The test host is given the same limit, apart from a margin for a slow machine. Without keys a timer drains in its own process.
        Dictionary<string, string> settings = new() { ["AzureFunctionsJobHost__functionTimeout"] = "00:00:15" };
        if (function == "DelphiWake")
        {
            settings["Delphi__AdminKey"] = settings["Delphi__Dispatch__Key"] = "";
        }

        await using var app = await TimerApp.StartAsync(settings, options: new() { FunctionTimeout = TimeSpan.FromSeconds(45) });
        await using var client = await StartClientAsync(app);
        var run = await StartOrderAsync(client);
        await using (var stock = await app.HoldStockAsync())
        {
            var blocked = TenantHost.UntilBlockedByAsync(app.Platform, stock);
            do
            {
                await (function == "DelphiWake" ? app.FireAsync(function) : app.PostAsync("dispatch/worker", """{"tenantId":"acme"}"""));
            }
            while (!blocked.IsCompleted);

            await blocked;
            await app.Host.WhenIdleAsync().WaitAsync(RunWaits.MaxWait);
            Assert.All(app.Host.Invocations, call => Assert.Equal(new(InvocationStatus.Succeeded), call.Result));
            Assert.Equal(0, await Sql.ScalarAsync<long>(app.Platform, "SELECT count(*) FROM delphi.queue WHERE lease <> 0"));
            Assert.True(await app.IsAnyDueAsync());
        }

        await client.SettleAsync();
        var ended = await run.GetAsync();
        Assert.Equal((RunStatus.Completed, 1), (ended.Status, ended.Step("reserve_stock").Attempts));
    }

    private static async Task<TenantHost> StartClientAsync(ApiHost app)
    {
        var client = await TenantHost.StartAsync(add: delphi => Samples.SampleWorkflows.AddSampleWorkflows(delphi), platform: app.Platform);
        await client.AddAsync("acme");
        return client;
    }

    private static async Task<RunHandle> StartOrderAsync(TenantHost client) =>
        await client.For("acme").StartAsync("order", System.Text.Json.JsonElement.Parse(TimerApp.Order));
}
