using System.IO.Pipelines;
using System.Net;
using Delphi.FunctionsHost.Invocations;

namespace Delphi.IntegrationTests.Functions;

/// <summary>Tests of the stand-in for the Functions host, on which other tests rely.</summary>
public sealed class TestHostTests
{
    [Fact]
    public async Task Requests_over_the_limit_wait_in_line_until_the_open_one_ends()
    {
        await using var app = await TimerApp.StartAsync(new() { ["AzureFunctionsJobHost__extensions__http__maxConcurrentRequests"] = "1" });
        var body = new Pipe();
        var slow = ApiHost.Request(HttpMethod.Put, "tenants/acme");
        slow.Content = new StreamContent(body.Reader.AsStream()) { Headers = { ContentType = new("application/json") } };

        // Otherwise the client would hold the headers back until it had the body.
        slow.Headers.ExpectContinue = true;
        var first = app.SendAsync(slow);
        await Wait.UntilAsync(() => app.Host.Invocations.Count == 1, "the first request to be let in");
        var second = app.PostAsync("dispatch/worker");
        await Wait.UntilAsync(() => app.Host.WaitingRequests == 1, "the second request to wait");
        var third = app.GetAsync("tenants");
        await Wait.UntilAsync(() => app.Host.WaitingRequests == 2, "the third request to wait");

        Assert.True(Assert.Single(app.Host.Invocations).IsRunning);
        await body.Writer.WriteAsync("{"u8.ToArray());
        await body.Writer.CompleteAsync();
        await Task.WhenAll(first, second, third);

        (await third).Is(HttpStatusCode.OK);
        Assert.Equal(["ZzDelphiApi", "DelphiDispatch", "ZzDelphiApi"], app.Host.Invocations.Select(call => call.FunctionName));
        AssertOneAtATime(app.Host.Invocations);
    }

    [Fact]
    public async Task A_timer_ticks_by_the_clock_unless_it_is_disabled_or_in_error()
    {
        Dictionary<string, string> settings = new()
        {
            ["DelphiWakeSchedule"] = "* * * * * *",
            ["DelphiCronSchedule"] = "* * * * * *",
            ["AzureWebJobs.DelphiCron.Disabled"] = "true",
            ["DelphiTimeoutsSchedule"] = "often",
            ["AzureWebJobs.DelphiTimeouts.Disabled"] = "true",
            ["DelphiListenerSchedule"] = "often",
        };
        await using var app = await TimerApp.StartAsync(settings, options: new() { TimersTick = true });

        await Wait.UntilAsync(() => Ticks().Count(call => call.Result?.Status == InvocationStatus.Succeeded) >= 2, "two ticks");

        AssertOneAtATime(Ticks());
        Assert.DoesNotContain(app.Host.Invocations, call => call.FunctionName is "DelphiCron" or "DelphiTimeouts" or "DelphiListener");

        // The real host indexes a disabled function too.
        Assert.NotNull(app.Host.Functions.Single(function => function.Name == "DelphiTimeouts").Error);

        Invocation[] Ticks() => [.. app.Host.Invocations.Where(call => call.FunctionName == "DelphiWake")];
    }

    private static void AssertOneAtATime(IReadOnlyList<Invocation> calls) =>
        Assert.All(calls.Zip(calls.Skip(1)), pair => Assert.True(pair.First.EndedAt <= pair.Second.StartedAt, $"{pair.Second} began too soon."));
}
