using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Inbox;

internal static class InboxRoutes
{
    public static void Map(ApiRoutes api) => api.Map(HttpMethods.Get, ApiRoutes.Tenant + "/questions", AccessLevel.Read, async call =>
    {
        var query = call.Query();
        await call.ReplyAsync(
            await call.Client.ListQuestionsAsync(query.Text("workflow"), query.Cursor(), query.PageSize(), call.Aborted));
    }).Does("ListQuestions", "List the steps that wait for a person's answer").Query<string>("workflow").Paged().Gives<Page<Question>>();
}
