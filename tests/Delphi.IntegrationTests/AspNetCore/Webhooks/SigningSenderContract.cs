using System.Net;
using System.Security.Cryptography;
using System.Text;
using StandardWebhooks;
using static Delphi.IntegrationTests.AspNetCore.Webhooks.SenderFixture;
using Stripes = Stripe.EventUtility;

namespace Delphi.IntegrationTests.AspNetCore.Webhooks;

public sealed class KestrelSigningSenderTests(KestrelSenderFixture app) : SigningSenderContract(app), IClassFixture<KestrelSenderFixture>;

public sealed class FunctionsSigningSenderTests(FunctionsSenderFixture app) : SigningSenderContract(app), IClassFixture<FunctionsSenderFixture>;

/// <summary>Stripe, Standard Webhooks and GitHub, which every kind of host must take alike. Libraries sign for the first two.</summary>
public abstract class SigningSenderContract(SenderFixture app)
{
    private const string Wrong = "The signature is missing or wrong";

    private readonly string _id = Guid.NewGuid().ToString("N");
    private readonly DateTimeOffset _now = DateTimeOffset.UtcNow;

    [Fact]
    public async Task A_Stripe_event_is_named_by_its_type_and_a_redelivery_with_a_new_body_and_time_starts_nothing()
    {
        var first = await StripeAsync(StripeEvent(), StripeHeader(StripeEvent(), Secret, age: 60));
        var again = await StripeAsync(StripeEvent(pending: 1), StripeHeader(StripeEvent(pending: 1), Secret));

        Assert.Equal("sample.echo", (await app.EventOfAsync(first)).Text("type"));
        Assert.Equal(StripeEvent(), (await app.Api.UntilAsync($"tenants/acme/runs/{first["runIds"][0]}"))["output"].GetRawText());
        Assert.Equal((false, true), (IsDuplicate(first), IsDuplicate(again)));
        Assert.Equal(first.Text("eventId"), again.Text("eventId"));
    }

    [Fact]
    public async Task While_Stripe_rolls_a_secret_any_one_signature_with_the_current_or_previous_one_will_do()
    {
        var (body, time) = (StripeEvent(), $"{_now.ToUnixTimeSeconds()}");
        string By(string secret) => Stripes.ComputeSignature(secret, time, body);

        (await StripeAsync(body, $"t={time},v1={By(Unknown)},v1={By(Secret)},v0={By(Unknown)}")).Is(HttpStatusCode.OK);
        (await StripeAsync(body, $"t={time},v1={By(Previous)},v1={By(Unknown)}")).Is(HttpStatusCode.OK);
        (await StripeAsync(body, $"t={time},v1={By(Unknown)},v0={By(Secret)}")).IsProblem(HttpStatusCode.Unauthorized, Wrong);
    }

    [Fact]
    public async Task A_Stripe_request_that_is_changed_or_malformed_gets_the_answer_of_a_webhook_that_does_not_exist()
    {
        var body = StripeEvent();
        var (good, old) = (StripeHeader(body, Secret), StripeHeader(body, Secret, age: 9000));
        var (time, signature) = (good.Split(',')[0], good.Split(',')[1]);
        string[] headers =
        [
            "", "nonsense", time, signature, $"t=soon,{signature}", $"t=99999999999999999999,{signature}", $"{time},v1=", good[..^2],
            $"{time},{old}", StripeHeader(body + " ", Secret), StripeHeader(body, Unknown, age: 9000),
        ];

        var replies = await Task.WhenAll(headers.Select(header => StripeAsync(body, header)).Append(StripeAsync(body, good, "nothing")));

        Assert.Single(replies.Select(reply => reply.IsProblem(HttpStatusCode.Unauthorized, Wrong).Body).Distinct());
        Assert.False(IsDuplicate(await StripeAsync(body, good)));
    }

    [Theory]
    [InlineData(240, null)]
    [InlineData(-240, null)]
    [InlineData(360, "past")]
    [InlineData(-360, "future")]
    public async Task A_signed_time_must_be_within_five_minutes_unless_the_webhook_allows_more(int age, string? refusedAs)
    {
        var body = StripeEvent();

        Reply[] replies = [await StripeAsync(body, StripeHeader(body, Secret, age)), await StandardAsync(body, [Secret], age)];

        Assert.All(replies, reply => _ = refusedAs is null
            ? reply.Is(HttpStatusCode.OK)
            : reply.IsProblem(HttpStatusCode.Unauthorized, $"in the {refusedAs}", "Tolerance is 300 seconds"));
        (await StripeAsync(body, StripeHeader(body, Secret, age), "patient")).Is(HttpStatusCode.OK);
    }

    [Theory]
    [InlineData("""{"type":"echo"}""", "'id'")]
    [InlineData("""{"id":"evt_1","type":7}""", "'type'")]
    [InlineData("""{"id":"evt_1","type":"\ud800"}""", "surrogate")]
    [InlineData("[]", "'type'")]
    [InlineData("<xml/>", "not JSON")]
    public async Task A_signed_body_that_is_no_Stripe_event_is_refused_naming_the_cause(string body, string says) =>
        (await StripeAsync(body, StripeHeader(body, Secret))).IsProblem(HttpStatusCode.BadRequest, says);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_standard_webhook_is_named_by_its_type_and_told_apart_by_its_id(bool asSvix)
    {
        var sender = new StandardWebhook(Secret, asSvix ? WebhookConfigurationOptions.Svix : WebhookConfigurationOptions.StandardWebhooks);
        Task<Reply> SendAsync(string id, int age) =>
            app.DeliverAsync("standard", sender.MakeHttpContent(new { type = "contact.created", data = new { name = "Zoë" } }, id, Ago(age)));

        Reply[] replies = [await SendAsync(_id, 30), await SendAsync(_id, 0), await SendAsync($"{_id}2", 0)];

        Assert.Equal([false, true, false], replies.Select(IsDuplicate));
        var stored = await app.EventOfAsync(replies[0]);
        Assert.Equal(("standard.contact.created", "Zoë"), (stored.Text("type"), $"{stored["payload"].GetProperty("data").GetProperty("name")}"));
    }

    [Fact]
    public async Task A_standard_webhook_needs_one_good_signature_over_its_id_and_needs_no_type()
    {
        Assert.Equal("standard", (await app.EventOfAsync(await StandardAsync("[1]", [Unknown, Secret]))).Text("type"));
        (await StandardAsync("[1]", [Previous, Unknown])).Is(HttpStatusCode.OK);

        (await StandardAsync("[1]", [Unknown])).IsProblem(HttpStatusCode.Unauthorized, Wrong);
        (await StandardAsync("[1]", [])).IsProblem(HttpStatusCode.Unauthorized, Wrong);
        (await StandardAsync("[1]", [Secret], sentId: "another")).IsProblem(HttpStatusCode.Unauthorized, Wrong);
    }

    [Fact]
    public async Task GitHubs_form_gives_the_same_event_as_its_JSON()
    {
        const string Json = """{"action":"opened","issue":{"title":"1 + 1 = 2 & 100% café 🎉"}}""";

        var form = await GitHubAsync(new FormUrlEncodedContent([new("payload", Json)]), _id);
        var redelivered = await GitHubAsync(new StringContent(Json, null, "application/json"), _id);
        var plain = await GitHubAsync(new StringContent(Json, null, "application/json"), $"{_id}2", Previous);

        Assert.Equal([false, true, false], Array.ConvertAll([form, redelivered, plain], IsDuplicate));
        Assert.All([await app.EventOfAsync(form), await app.EventOfAsync(plain)], stored =>
            Assert.Equal(("github.issues", Json), (stored.Text("type"), stored["payload"].GetRawText())));
    }

    [Fact]
    public async Task GitHubs_form_must_be_signed_as_it_is_sent_and_hold_JSON()
    {
        var form = await app.DeliverAsync("github", new FormUrlEncodedContent([new("payload", "{}")]), ("X-Hub-Signature-256", Hmac("{}"u8, Secret)));

        form.IsProblem(HttpStatusCode.Unauthorized, Wrong);
        (await GitHubAsync(new StringContent("payload=%7B%7D"), _id, Unknown)).IsProblem(HttpStatusCode.Unauthorized, Wrong);
        (await GitHubAsync(new StringContent("payload=%7B"), _id)).IsProblem(HttpStatusCode.BadRequest, "not JSON");
        (await GitHubAsync(new StringContent("payload=%22%FF%22"), _id)).IsProblem(HttpStatusCode.BadRequest, "not valid utf-8");
        (await GitHubAsync(new StringContent("payload="), _id)).IsProblem(HttpStatusCode.BadRequest, "no body");
    }

    [Fact]
    public async Task A_plain_webhook_takes_its_previous_secret_too() =>
        (await app.DeliverAsync("plain", new StringContent("{}"), ("X-Signature-256", Hmac("{}"u8, Previous)))).Is(HttpStatusCode.OK);

    [Theory]
    [InlineData("sample")]
    [InlineData("standard")]
    [InlineData("github")]
    [InlineData("plain")]
    public async Task A_sender_that_signs_cannot_show_its_secret_instead(string webhook) =>
        (await app.DeliverAsync(webhook, new StringContent(StripeEvent()), ("Authorization", $"Bearer {Secret}")))
            .IsProblem(HttpStatusCode.Unauthorized, Wrong);

    private static bool IsDuplicate(Reply reply) => reply.Is(HttpStatusCode.OK)["duplicate"].GetBoolean();

    private static string Hmac(ReadOnlySpan<byte> body, string secret) =>
        $"sha256={Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), body))}";

    private DateTimeOffset Ago(int seconds) => _now.AddSeconds(-seconds);

    private string StripeEvent(int pending = 2) =>
        $"{{\n  \"id\": \"evt_{_id}\",\n  \"object\": \"event\",\n  \"name\": \"Zoë\",\n  \"pending_webhooks\": {pending},\n  \"type\": \"echo\"\n}}";

    private string StripeHeader(string body, string secret, int age = 0) =>
        Stripes.GenerateSignatureHeader(body, secret, Ago(age).ToUnixTimeSeconds());

    private Task<Reply> StripeAsync(string body, string header, string webhook = "sample") =>
        app.DeliverAsync(webhook, new StringContent(body, null, "application/json"), ("Stripe-Signature", header));

    private Task<Reply> StandardAsync(string body, string[] secrets, int age = 0, string? sentId = null) => app.DeliverAsync(
        "standard",
        new StringContent(body, null, "application/json"),
        ("webhook-id", sentId ?? _id),
        ("webhook-timestamp", $"{Ago(age).ToUnixTimeSeconds()}"),
        ("webhook-signature", string.Join(' ', secrets.Select(secret => new StandardWebhook(secret).Sign(_id, Ago(age), body)).Prepend("v1a,AAAA"))));

    private async Task<Reply> GitHubAsync(HttpContent content, string delivery, string secret = Secret) => await app.DeliverAsync(
        "github",
        content,
        ("X-Hub-Signature-256", Hmac(await content.ReadAsByteArrayAsync(), secret)),
        ("X-GitHub-Event", "issues"),
        ("X-GitHub-Delivery", delivery));
}
