using Microsoft.Extensions.Options;

namespace Delphi.UnitTests.Hosting;

/// <summary>The settings for webhooks and for browsers of other origins.</summary>
public sealed class SenderSettingsTests
{
    [Theory]
    [InlineData("Secrets: No tenant has a secret", "Sender=Stripe")]
    [InlineData("Secrets:acme: It must be the endpoint's signing secret", "Sender=Stripe", "Secrets:acme=sk_hidden")]
    [InlineData("Secrets:acme: It begins or ends with white space", "Sender=Stripe", "Secrets:acme=whsec_hidden\n")]
    [InlineData("Secrets:acme: It is empty", "Sender=GitHub", "Secrets:acme=")]
    [InlineData("Secrets:acme: It must be Base64", "Sender=StandardWebhooks", "Secrets:acme=whsec_hidden!")]
    [InlineData("Secrets:acme: It must be Base64", "Sender=StandardWebhooks", "Secrets:acme=whsec_")]
    [InlineData("Secrets:acme: It is a public key", "Sender=StandardWebhooks", "Secrets:acme=whpk_hidden")]
    [InlineData("Secrets:acme: It is sent as an access token", "Sender=EventGrid", "Secrets:acme=hidden")]
    [InlineData("PreviousSecrets:acme: It must be the endpoint's", "Sender=Stripe", "Secrets:acme=whsec_1", "PreviousSecrets:acme=hidden")]
    [InlineData("PreviousSecrets:acne: The tenant has no current secret", "Secrets:acme=1", "PreviousSecrets:acne=hidden")]
    [InlineData("Tolerance: The sender GitHub signs no time", "Sender=GitHub", "Secrets:acme=1", "Tolerance=00:01:00")]
    [InlineData("Tolerance: ", "Sender=Stripe", "Secrets:acme=whsec_1", "Tolerance=300")]
    [InlineData("TypeHeader: The sender GitHub has conventions", "Sender=GitHub", "Secrets:acme=1", "TypeHeader=X")]
    [InlineData("IdHeader: The sender GitHub has conventions", "Sender=GitHub", "Secrets:acme=1", "IdHeader=X")]
    [InlineData("SignatureHeader: The sender GitHub has conventions", "Sender=GitHub", "Secrets:acme=1", "SignatureHeader=X")]
    [InlineData("Sender: ", "Sender=17", "Secrets:acme=1")]
    public async Task A_webhook_that_could_not_work_fails_the_start_naming_the_setting_and_no_secret(string says, params string[] settings)
    {
        var error = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            OfflineHost.StartAsync(_ => { }, [.. settings.Select(setting => $"Delphi:Webhooks:shop:{setting}")]));

        Assert.Contains($"Delphi:Webhooks:shop:{says}", error.Message);
        Assert.DoesNotContain("hidden", error.Message);
    }

    [Theory]
    [InlineData("Delphi:Webhooks:shop:Sender=Strype", "Delphi:Webhooks:shop:Sender")]
    [InlineData("Delphi:Http:AllowedOrigins=https://app.example.com", "Delphi:Http:AllowedOrigins")]
    public async Task A_setting_that_cannot_be_read_fails_the_start(string setting, string says) =>
        Assert.Contains(says, $"{await Assert.ThrowsAnyAsync<Exception>(() => OfflineHost.StartAsync(_ => { }, setting))}");

    [Theory]
    [InlineData("app.example.com")]
    [InlineData("localhost:5173")]
    [InlineData("https://app.example.com/")]
    [InlineData("https://app.example.com:443")]
    [InlineData("https://*.example.com")]
    [InlineData("https://a.example.com,https://b.example.com")]
    [InlineData("https://bücher.example")]
    [InlineData("null")]
    [InlineData("")]
    public async Task An_origin_that_no_browser_would_send_fails_the_start(string origin)
    {
        var error = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            OfflineHost.StartAsync(_ => { }, "Delphi:Http:AllowedOrigins:0=http://[::1]:5173", $"Delphi:Http:AllowedOrigins:1={origin}"));

        Assert.StartsWith($"Delphi:Http:AllowedOrigins: '{origin}' is not an origin", Assert.Single(error.Failures));
    }
}
