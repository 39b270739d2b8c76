namespace Delphi.UnitTests.Model.Transitions;

public sealed class BackoffTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(3, 4)]
    [InlineData(6, 32)]
    [InlineData(7, 60)]
    [InlineData(40, 60)]
    [InlineData(10_000, 60)]
    [InlineData(int.MaxValue, 60)]
    public void Exponential_backoff_doubles_from_a_second_up_to_a_minute(int retry, double seconds) =>
        AssertVariesAround(seconds, Backoff.Exponential(), retry);

    [Theory]
    [InlineData(null, 1, 1)]
    [InlineData(null, 10_000, 1)]
    [InlineData(0.0, 40, 0)]
    [InlineData(300.0, 40, 300)]
    public void Fixed_backoff_does_not_grow(double? delay, int retry, double seconds) =>
        AssertVariesAround(seconds, Backoff.Fixed(Seconds(delay)), retry);

    [Theory]
    [InlineData(0.1, 3, 10.0, 3, 0.9)]
    [InlineData(0.1, 3, 10.0, 40, 10)]
    [InlineData(0.0, 2, null, 10_000, 0)]
    [InlineData(300.0, 2, null, 5, 300)]
    [InlineData(1.0, double.MaxValue, null, 10_000, 60)]
    public void Exponential_backoff_follows_its_settings(double delay, double multiplier, double? cap, int retry, double seconds) =>
        AssertVariesAround(seconds, Backoff.Exponential(Seconds(delay), multiplier, Seconds(cap)), retry);

    [Theory]
    [InlineData(-1, 2, 60, "delay")]
    [InlineData(1, 0.5, 60, "multiplier")]
    [InlineData(1, double.NaN, 60, "multiplier")]
    [InlineData(1, double.PositiveInfinity, 60, "multiplier")]
    [InlineData(10, 2, 5, "maxDelay")]
    [InlineData(1, 2, 1e11, "maxDelay")]
    public void A_bad_setting_is_refused_by_name(double delay, double multiplier, double cap, string name) =>
        Assert.Throws<ArgumentOutOfRangeException>(name, () => Backoff.Exponential(Seconds(delay), multiplier, Seconds(cap)));

    private static TimeSpan? Seconds(double? seconds) => seconds is { } value ? TimeSpan.FromSeconds(value) : null;

    private static void AssertVariesAround(double seconds, Backoff backoff, int retry)
    {
        Assert.Equal(seconds * 0.75, backoff.Before(retry, chance: 0).TotalSeconds, tolerance: 1e-6);
        Assert.Equal(seconds, backoff.Before(retry, chance: 0.5).TotalSeconds, tolerance: 1e-6);
        Assert.Equal(seconds * 1.25, backoff.Before(retry, chance: 1).TotalSeconds, tolerance: 1e-6);
    }

    [Theory]
    [InlineData(1, 0.5, 1)]
    [InlineData(2, 0.5, 2)]
    [InlineData(6, 0, 24)]
    [InlineData(6, 1, 40)]
    [InlineData(7, 0.5, 60)]
    [InlineData(40, 0.5, 60)]
    [InlineData(int.MaxValue, 0.5, 60)]
    public void Exponential_backoff_with_jitter_doubles_from_a_second_up_to_a_minute(int retry, double chance, int seconds) =>
        Assert.Equal(TimeSpan.FromSeconds(seconds), Backoff.Exponential().Before(retry, chance));
}
