using Delphi.Redis;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.UnitTests.Redis;

public sealed class RedisSettingsTests
{
    [Fact]
    public void An_Azure_server_with_no_way_to_sign_in_is_refused_before_anything_connects()
    {
        const string Azure = "none.none.redis.azure.net:10000";
        var services = new ServiceCollection();
        var delphi = services.AddDelphi("Host=postgres.invalid");

        Assert.Contains("user=", Assert.Throws<DelphiValidationException>(() => delphi.AddRedis(Azure)).Message, StringComparison.Ordinal);

        delphi.AddRedis($"{Azure},user=identity");
        using var provider = services.BuildServiceProvider();
        var error = Assert.Throws<InvalidOperationException>(provider.GetRequiredService<RedisSignIn>);
        Assert.Contains("UseEntraSignIn", error.Message, StringComparison.Ordinal);
    }
}
