using System.Text.Json;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Events.Senders;

/// <summary>A request to a webhook, with its body as it was sent.</summary>
internal sealed record Delivery(ApiCall Call, ArraySegment<byte> Body, string? AccessToken, LimitOptions Limits)
{
    public HttpRequest Request => Call.Context.Request;

    /// <summary>Empty if it is missing. It never throws, since an error before the check would say that the webhook exists.</summary>
    public string Header(string name) => Request.Headers[name].ToString();

    public string RequiredHeader(string name) => Call.Header(name) ?? throw new DelphiValidationException($"The header {name} is missing.");

    public JsonElement Json(int spareDepth = 0) =>
        JsonBody.Parse(Body, Limits, spareDepth) ?? throw new DelphiValidationException("The request has no body.");
}
