using Delphi.Monitoring.Health;

namespace Delphi.UnitTests.Monitoring;

public sealed class VacuumHorizonTests
{
    [Theory]
    [InlineData(59.0, 99_999, null)]
    [InlineData(null, 99_999, null)]
    [InlineData(60.0, 0, "for 60 s")]
    [InlineData(null, 100_000, "for 100,000 transactions")]
    public void A_holder_of_unknown_age_is_judged_by_the_transactions_since(double? seconds, long behind, string? says) => Assert.Equal(
        says is null ? null : $"It has held a transaction open {says}",
        new VacuumHorizon("It", seconds, behind).Warning(new(), nameHolder: true)?.Split(", so")[0]);
}
