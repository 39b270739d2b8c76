using Delphi.Model.Definitions;

namespace Delphi.Model.State;

/// <summary>Where work stands with its <see cref="Work.Limits"/>. It asks for a place under one after another.</summary>
/// <param name="Since">When it asked for the first, which gives its turn under each.</param>
/// <param name="Held">How many it knows that it has.</param>
/// <param name="Parks">How often its queue row has been parked. Whoever wakes the row leaves the state alone, so this makes it differ again.</param>
internal sealed record Ticket(DateTime Since, int Held = 0, int Parks = 0);

/// <summary>A place that work holds or waits for, as a row of the table of places.</summary>
/// <param name="Work">The work's id.</param>
/// <param name="Position">Which of its limits.</param>
/// <param name="Limit">That limit.</param>
/// <param name="Since">Its turn.</param>
internal readonly record struct Place(int Work, int Position, FlowLimit Limit, DateTime Since)
{
    /// <summary>Each place of a run, with the ticket of work that is parked until something happens to that place. Null if it has none.</summary>
    public static Dictionary<Place, Ticket?>? AllOf(RunState state)
    {
        Dictionary<Place, Ticket?>? places = null;
        foreach (var work in state.Work)
        {
            for (var position = 0; position <= work.Ticket?.Held && position < work.Limits!.Length; position++)
            {
                var isWatched = work.IsParked && position == work.WatchedPosition;
                (places ??= [])[new(work.Id, position, work.Limits[position], work.Ticket.Since)] = isWatched ? work.Ticket : null;
            }
        }

        return places;
    }
}
