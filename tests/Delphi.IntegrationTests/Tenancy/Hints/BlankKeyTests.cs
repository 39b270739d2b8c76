using System.Text.Json;
using Delphi.Samples;
using Microsoft.Extensions.Options;

namespace Delphi.IntegrationTests.Tenancy.Hints;

/// <summary>The dispatch endpoint takes a blank key for none, so whoever sends hints must too.</summary>
public sealed class BlankKeyTests
{
    [Fact]
    public async Task Hints_carry_the_administrators_key_if_the_dispatch_key_is_blank()
    {
        await using var api = await KestrelApi.StartAsync(delphi => delphi.Configure(TenantHost.StopTimers));
        await using var client = await TenantHost.StartAsync(
            options =>
            {
                (options.ClientOnly, options.AdminKey, options.Dispatch.Key) = (true, ApiHost.AdminKey, "");
                (options.Dispatch.Hints, options.Dispatch.Url) = (HintTransport.Direct, new(api.Http.BaseAddress!, "dispatch/worker"));
            },
            delphi => delphi.AddWorkflow<Echo>(),
            api.Platform);
        await client.AddAsync("acme");

        var run = await client.For("acme").StartAsync("echo", JsonElement.Parse("7"));

        Assert.Equal(7, (await run.ResultAsync()).GetInt32());
    }

    [Fact]
    public async Task An_address_with_only_blank_keys_fails_the_start()
    {
        var error = await Assert.ThrowsAsync<OptionsValidationException>(() => TenantHost.StartAsync(
            options => (options.Dispatch.Url, options.Dispatch.Key, options.AdminKey) = (new("http://delphi.invalid/dispatch"), "", " ")));

        Assert.Contains("Delphi:Dispatch:Key", error.Message);
    }
}
