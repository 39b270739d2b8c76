namespace Delphi.PackagingTests.ScaleToZero;

public sealed class WakeOnTimeTests
{
    [Fact]
    public async Task Alarms_alone_end_a_sleep_a_delayed_start_and_a_firing_each_from_zero()
    {
        await using var app = await ScaledDownApp.StartWithoutTimersAsync();

        await app.EndFromZeroAsync("sleep", app.SleepAsync);
        await app.EndFromZeroAsync("delay", app.DelayAsync);
        await app.EndFromZeroAsync("cron", app.ScheduleAsync);

        Assert.DoesNotContain(app.Flex.Invocations, call => ScaledDownApp.Timers.Contains(call.FunctionName));
        Assert.DoesNotContain(app.Flex.Logs, line => line.Message.Contains("An alarm could not", StringComparison.Ordinal));
    }
}
