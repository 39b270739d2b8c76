using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Delphi.FaultRuns.Services;

/// <summary>A call to the provider. A refund names the receipt of the payment that it gives back.</summary>
internal sealed record Call(
    string Key, long Order, Guid Run, int Part, string Kind, long Amount, long Refunds,
    int Worker, long Began, bool HonoursKey, bool LosesReply, int DelayMs, string? Stamp);

internal sealed record ProviderEffect(Call Call, long Receipt);

/// <summary>
/// A payment provider. Unless told to honour the key, it acts on every call. An inquiry voids the calls of attempts that began
/// before the inquirer did: otherwise "never heard of it" would be no answer, with a frozen worker's call still to come.
/// </summary>
internal sealed class Provider(Report report)
{
    private readonly Lock _lock = new();
    private readonly List<ProviderEffect> _effects = [];
    private readonly Dictionary<string, long> _receipts = [];
    private readonly Dictionary<string, long> _voidBefore = [];
    private readonly HashSet<string> _called = [];
    private readonly HashSet<long> _repliesLost = [];
    private readonly ConcurrentDictionary<long, bool> _deliveriesTried = new();

    public IReadOnlyList<ProviderEffect> Effects
    {
        get
        {
            lock (_lock)
            {
                return [.. _effects];
            }
        }
    }

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/provider/calls/{key}", AnswerAsync);
        routes.MapPost("/provider/deliveries/{order}", (long order) => _deliveriesTried.TryAdd(order, true) ? "" : "1");
        routes.MapPost("/provider/inquiries/{key}", (string key, long began) => $"{Inquire(key, began)}");
    }

    /// <summary>Gives the receipt of the call with this key, if one took effect.</summary>
    public long? Inquire(string key, long began)
    {
        lock (_lock)
        {
            report.Count("provider: inquiries about a call in doubt");
            _voidBefore[key] = Math.Max(began, _voidBefore.GetValueOrDefault(key));
            return _receipts.TryGetValue(key, out var receipt) ? receipt : null;
        }
    }

    private async Task<IResult> AnswerAsync([AsParameters] Call call)
    {
        var answer = Take(call);
        await Task.Delay(call.DelayMs);
        return answer;
    }

    private IResult Take(Call call)
    {
        lock (_lock)
        {
            // Of every twenty first calls one is turned down, one fails before it takes effect, and one fails after.
            var failure = _called.Add(call.Key) ? call.Order % 20 : -1;
            if (failure is 0 or 1 || call.Began < _voidBefore.GetValueOrDefault(call.Key))
            {
                return Results.StatusCode(failure == 1 ? StatusCodes.Status500InternalServerError : StatusCodes.Status429TooManyRequests);
            }

            if (call.HonoursKey && _receipts.ContainsKey(call.Key))
            {
                report.Count("provider: repeated calls known by their key");
            }
            else
            {
                _effects.Add(new(call, _receipts[call.Key] = _effects.Count + 1));
            }

            return call.LosesReply && _repliesLost.Add(call.Order) ? Results.StatusCode(StatusCodes.Status504GatewayTimeout)
                : failure == 2 ? Results.StatusCode(StatusCodes.Status500InternalServerError)
                : Results.Text($"{_receipts[call.Key]}");
        }
    }
}
