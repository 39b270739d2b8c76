using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Delphi.UnitTests.Hosting;

public sealed class BadSettingsTests
{
    [Theory]
    [InlineData("Delphi:Worker:MaxConcurrentSteps=0", "Delphi:Worker:MaxConcurrentSteps")]
    [InlineData("Delphi:Worker:MaxConcurrentSteps=many", "Delphi:Worker:MaxConcurrentSteps")]
    [InlineData("Delphi:Worker:Lease=00:00:00", "Delphi:Worker:Lease")]
    [InlineData("Delphi:Worker:Lease=30", "Delphi:Worker:Lease")]
    [InlineData("Delphi:Worker:ShutdownGrace=-00:00:01", "Delphi:Worker:ShutdownGrace")]
    [InlineData("Delphi:Worker:PollInterval=00:01:00", "longer than Delphi:Worker:MaxPollInterval")]
    [InlineData("Delphi:Database:MaxConnections=3", "Delphi:Database:MaxConnections")]
    [InlineData("Delphi:Limits:MaxPayloadBytes=0", "Delphi:Limits:MaxPayloadBytes")]
    [InlineData("Delphi:Worker:Leese=00:00:10", "Leese")]
    [InlineData("Delphi:ClientOnlee=true", "ClientOnlee")]
    public async Task A_wrong_setting_stops_the_host_from_starting_and_is_named(string setting, string expected)
    {
        var error = await Assert.ThrowsAnyAsync<Exception>(() => OfflineHost.StartAsync(delphi => delphi.ClientOnly(), setting));

        Assert.Contains(expected, error.Message);
    }

    [Fact]
    public void Adding_Delphi_twice_is_refused()
    {
        var services = new ServiceCollection();
        services.AddDelphi(OfflineHost.Database);

        Assert.Contains("called twice", Assert.Throws<InvalidOperationException>(() => services.AddDelphi(OfflineHost.Database)).Message);
    }

    [Fact]
    public async Task A_limit_without_a_number_of_calls_fails_the_start_naming_the_setting()
    {
        var error = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            OfflineHost.StartAsync(_ => { }, "Delphi:RateLimits:bank:Per=00:01:00"));

        Assert.Contains("Delphi:RateLimits:bank:Calls", error.Message);
    }
}
