namespace Delphi.Model.State;

/// <summary>A budget, and the run that it was given to. That run's descendants draw on it too.</summary>
internal sealed record BudgetGrant(Guid Run, Budget Limits);
