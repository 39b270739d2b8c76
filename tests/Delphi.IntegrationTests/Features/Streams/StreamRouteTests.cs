using System.Net;

namespace Delphi.IntegrationTests.Features.Streams;

public sealed class StreamRouteTests
{
    [Fact]
    public async Task A_stream_is_written_read_and_closed_over_http()
    {
        const string Value = """{"z":1.10,"a":"\u00e9"}""";
        await using var api = await KestrelApi.StartAsync();
        await api.AddTenantAsync("acme");
        var stream = $"{await api.StartRunAsync("acme", "await_reply", "{}")}/streams/log";

        Assert.Equal(0, (await api.PostAsync(stream, "null")).Is(HttpStatusCode.OK)["offset"].GetInt32());
        Assert.Equal(1, (await api.PostAsync(stream, Value))["offset"].GetInt32());
        (await api.PostAsync($"{stream}?from=0", "2")).IsProblem(HttpStatusCode.BadRequest, "from");
        (await api.PostAsync($"{stream}/close")).Is(HttpStatusCode.NoContent);

        var page = (await api.GetAsync($"{stream}?from=1")).Is(HttpStatusCode.OK);
        Assert.Equal(Value, Assert.Single(page["items"].EnumerateArray()).GetProperty("value").GetRawText());
        Assert.Equal((2, true), (page["next"].GetInt32(), page["ended"].GetBoolean()));
        (await api.PostAsync(stream, "3")).IsProblem(HttpStatusCode.Conflict, "closed");
        (await api.GetAsync($"{stream}?limit=0")).IsProblem(HttpStatusCode.BadRequest, "limit");
    }
}
