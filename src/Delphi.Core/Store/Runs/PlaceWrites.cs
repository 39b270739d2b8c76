using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi.Store.Runs;

/// <summary>Writes the changes in a transaction's places under limits, and has the lines that they stand in settled.</summary>
internal sealed class PlaceWrites
{
    private static readonly Dictionary<Place, Ticket?> NoPlaces = [];

    private readonly List<(LockedRun Run, Place Place)> _added = [];
    private readonly List<(LockedRun Run, Place Place)> _removed = [];
    private readonly List<(LockedRun Run, Place Place)> _parked = [];
    private readonly List<bool> _isParkedAsHolder = [];
    private readonly Dictionary<(string Tenant, long Line), LimitKind> _lines = [];
    private bool _hasOldSnapshot;

    public bool IsEmpty => _added.Count + _lines.Count == 0;

    /// <summary>The advisory locks that must be held before any of this, or of the runs' queue rows, is written.</summary>
    public IEnumerable<long> Locks => _lines.Keys.Select(key => key.Line ^ StorableText.ShortHash(key.Tenant));

    /// <summary>Says whether it may wake the work of other runs.</summary>
    public bool Add(LockedRun run)
    {
        var (before, after) = (run.Transition.PlacesBefore ?? NoPlaces, Place.AllOf(run.State) ?? NoPlaces);
        var settled = _removed.Count + _parked.Count;
        _hasOldSnapshot |= run.Transition.Context.HasOldSnapshot;
        run.Transition.Freed?.ForEach(limit => _lines[(run.Tenant, limit.Id)] = limit.Kind);
        foreach (var place in before.Keys)
        {
            if (!after.ContainsKey(place))
            {
                AddAndSettle(_removed, run, place);
            }
        }

        foreach (var (place, parked) in after)
        {
            if (!before.TryGetValue(place, out var parkedBefore))
            {
                _added.Add((run, place));
            }

            if (parked is not null && parked != parkedBefore)
            {
                AddAndSettle(_parked, run, place);
                _isParkedAsHolder.Add(parked.Held > place.Position);
            }
        }

        return _removed.Count + _parked.Count > settled || run.Transition.Freed is not null;
    }

    public IEnumerable<Statement> Statements()
    {
        if (_removed.Count > 0)
        {
            yield return Statement.Call(
                "SELECT delphi.remove_places($1, $2, $3, $4)", [.. Keys(_removed), _removed.Select(each => (int)each.Place.Limit.Kind).ToArray()]);
        }

        if (_added.Count > 0)
        {
            yield return Insert();
        }

        if (_lines.Count > 0 && !_hasOldSnapshot)
        {
            yield return Statement.Call(
                "SELECT delphi.settle_lines($1, $2, $3, $4, $5, $6, $7)",
                [
                    _lines.Keys.Select(key => key.Tenant).ToArray(), _lines.Keys.Select(key => key.Line).ToArray(),
                    _lines.Values.Select(kind => (int)kind).ToArray(), .. Keys(_parked), _isParkedAsHolder.ToArray(),
                ]);
        }
    }

    private static object[] Keys(List<(LockedRun Run, Place Place)> places) =>
    [
        places.Select(each => each.Run.Id).ToArray(),
        places.Select(each => each.Place.Work).ToArray(),
        places.Select(each => (short)each.Place.Position).ToArray(),
    ];

    private static DateTime? EndOfWait(Place place, TimeSpan? wait) =>
        place.Limit.Kind == LimitKind.Debounce && wait is { } time ? place.Since.After(time) : null;

    private void AddAndSettle(List<(LockedRun, Place)> places, LockedRun run, Place place)
    {
        places.Add((run, place));
        _lines[(run.Tenant, place.Limit.Id)] = place.Limit.Kind;
    }

    // Which of two starts is the newer does not depend on their priorities.
    private Statement Insert() => Statement.Command(
        """
        INSERT INTO delphi.places (run_id, work, position, tenant, line, places, lane, asked_at, quiet_at, latest_at)
        SELECT * FROM unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
        """,
        [
            .. Keys(_added),
            _added.Select(each => each.Run.Tenant).ToArray(),
            _added.Select(each => each.Place.Limit.Id).ToArray(),
            _added.Select(each => each.Place.Limit.Places).ToArray(),
            _added.Select(each => (short)QueueRow.LaneOf(each.Place.Limit.Kind > LimitKind.Throttle ? default : each.Run.State.Priority)).ToArray(),
            _added.Select(each => each.Place.Since).ToArray(),
            _added.Select(each => EndOfWait(each.Place, each.Place.Limit.Period)).ToArray(),
            _added.Select(each => EndOfWait(each.Place, each.Place.Limit.LongestWait)).ToArray(),
        ]);
}
