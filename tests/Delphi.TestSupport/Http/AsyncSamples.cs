using System.Net;

namespace Delphi.TestSupport.Http;

public static class AsyncSamples
{
    /// <summary>
    /// Takes <c>tally</c>, <c>count_up</c> and <c>fan_children</c> through their routes, which every kind of host must serve alike.
    /// </summary>
    public static async Task CheckAsyncSamplesAsync(this ApiHost api)
    {
        var (count, tally) = (await api.StartRunAsync("acme", "count_up", """{"steps":5}"""), await api.StartRunAsync("acme", "tally", "{}"));

        Assert.Equal("""{"reply":5}""", (await AddAsync(5, "first")).Is(HttpStatusCode.OK).Body);
        Assert.Equal("""{"reply":7}""", (await AddAsync(2, "second")).Is(HttpStatusCode.OK).Body);
        Assert.Equal("""{"reply":5}""", (await AddAsync(5, "first")).Is(HttpStatusCode.OK).Body);
        (await AddAsync(-1, "third")).IsProblem(HttpStatusCode.BadRequest, "n cannot be negative.");
        Assert.Equal("""{"total":7}""", (await api.GetAsync($"{tally}/state")).Body);
        (await api.PostAsync($"{tally}/signals/close", "{}")).Is(HttpStatusCode.Accepted);

        Assert.Equal((7, 5), ((await api.UntilAsync(tally))["output"].GetInt32(), (await api.UntilAsync(count))["output"].GetInt32()));
        (await AddAsync(1, "late")).IsProblem(HttpStatusCode.Conflict, "COMPLETED");
        Assert.Equal(30, (await api.UntilAsync(await api.StartRunAsync("acme", "fan_children", """{"count":5}""")))["output"].GetInt32());

        Task<Reply> AddAsync(int n, string key) => api.PostAsync($"{tally}/requests/add", $$"""{"n":{{n}}}""", ("Idempotency-Key", key));
    }
}
