using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using Delphi.Model.Payloads;

namespace Delphi.TestSupport.Http;

/// <summary>An HTTP response, read to its end.</summary>
public sealed record Reply(HttpStatusCode Status, HttpResponseHeaders Headers, HttpContentHeaders ContentHeaders, string Body)
{
    public string Location => Headers.Location!.OriginalString;

    public JsonElement Json => JsonElement.Parse(Body, new() { MaxDepth = 1000 });

    public JsonElement this[string property] => Json.GetProperty(property);

    /// <summary>Sends a request with further headers, which are not validated, and disposes it.</summary>
    public static async Task<Reply> FetchAsync(HttpClient http, HttpRequestMessage request, (string Name, string Value)[] headers)
    {
        using (request)
        {
            Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
            using var response = await http.SendAsync(request);
            return await ReadAsync(response);
        }
    }

    public static async Task<Reply> ReadAsync(HttpResponseMessage response) =>
        new(response.StatusCode, response.Headers, response.Content.Headers, await response.Content.ReadAsStringAsync());

    public string? Text(string property) => this[property].GetString();

    public Reply Is(HttpStatusCode status)
    {
        Assert.True(Status == status, $"Expected {status}, but got {Status}: {StorableText.Clean(Body, 1000)}");
        return this;
    }

    /// <summary>Asserts that this is problem details whose detail has all the given words.</summary>
    public Reply IsProblem(HttpStatusCode status, params string[] says)
    {
        Is(status);
        Assert.Equal("application/problem+json", ContentHeaders.ContentType?.MediaType);
        Assert.Equal((int)status, this["status"].GetInt32());
        Assert.NotEmpty(Text("title")!);
        Assert.All(says, words => Assert.Contains(words, Text("detail"), StringComparison.Ordinal));
        return this;
    }
}
