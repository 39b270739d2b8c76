namespace Delphi.IntegrationTests.Tenancy.Drains;

public sealed class MethodDrainTests
{
    [Fact]
    public async Task Each_tenants_method_lets_its_drain_end_while_it_waits_and_is_woken_by_a_signal_and_by_time()
    {
        var go = new Signal<int>("go");
        var method = new Method<int, string>(async (_, flow) =>
        {
            var value = await flow.WaitForAsync(go);
            await flow.SleepAsync(TimeSpan.FromHours(1));
            return await flow.StepAsync("say", step => Task.FromResult($"{flow.TenantId} {step.TenantId} {value}"));
        });
        string[] tenants = ["acme", "globex", "initech"];
        await using var host = await TenantHost.StartAsync(options => options.Dispatch.Linger = TimeSpan.Zero, delphi => delphi.AddWorkflow(method));
        await host.AddAsync(tenants);
        var runs = await Task.WhenAll(tenants.Select(tenant => host.For(tenant).Workflow(method).StartAsync(0)));
        await host.SettleAsync();
        Assert.Equal(0, await host.Engine.CountAsync("delphi.wake_index WHERE wake_at IS NOT NULL"));

        await Task.WhenAll(runs.Select((run, index) => run.SignalAsync(go, index)));
        await host.SettleAsync();
        Assert.InRange((await host.IndexAsync<TimeSpan>("acme", "wake_at - now()")).TotalMinutes, 55, 61);
        await TenantHost.SetClockAheadAsync(host.Platform, 2);
        await host.SettleAsync();

        Assert.Equal((string[])["acme acme 0", "globex globex 1", "initech initech 2"], await runs.AllResultsAsync());
    }
}
