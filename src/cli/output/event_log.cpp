#include "cli/output/event_log.hpp"

namespace obrechkoff::cli {

EventLog::EventLog(const std::string& path, const std::vector<formats::Body>& bodies, bool with_checkpoints)
    : bodies_(bodies), rows_(path, with_checkpoints) {
  OutputFile::check_writable(path);
}

void EventLog::add_header() {
  for (const char* title : {"t", "event", "name", "other", "distance", "speed", "mass"}) rows_.add(title);
  rows_.end_row();
}

void EventLog::add(const models::Orbits::Logged& logged) {
  using Kind = models::Event::Kind;
  const models::Event& event = logged.event;
  const char* contact = bodies_[event.body].mass > 0 ? "merger" : "impact";
  rows_.add(event.time);
  rows_.add(event.kind == Kind::contact ? contact : event.kind == Kind::approach ? "approach" : "escape");
  rows_.add(bodies_[event.body].name);
  rows_.add(event.kind == Kind::escape ? "" : bodies_[event.other].name);
  for (const double value : {event.distance, event.speed, logged.mass}) rows_.add(value);
  rows_.end_row();
}

void EventLog::transfer(detail::Archive& archive) {
  if (!archive.reading()) rows_.sync();
  CsvWriter::Mark mark = rows_.mark();
  archive(mark);
  if (archive.reading() && !rows_.continue_from(mark)) add_header();
}

}  // namespace obrechkoff::cli
